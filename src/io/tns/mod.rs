//! FROSTT's `.tns` format: one entry a line, as its indices and then its value.

mod assemble;
mod header;
mod lines;
mod write;

pub use self::assemble::read;
pub use self::lines::{fields, is_comment, looks_like_list};
pub use self::write::{write, write_entries};
