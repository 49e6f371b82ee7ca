//! Compiles generic code once for each scalar, inside this crate.
//!
//! The kernels and faer's factorizations are slow to compile. Called as generic functions, they
//! would be compiled again in every test, example and user's program.

/// Declares a trait whose functions forward to generic ones, and implements it for each scalar.
macro_rules! compiled_once {
    ($(#[$doc:meta])* pub trait $name:ident { $($functions:tt)* }) => {
        $crate::compiled::compiled_once!(@declare $(#[$doc])* $name { $($functions)* });
        $crate::compiled::compiled_once!(@define $name, f32 { $($functions)* });
        $crate::compiled::compiled_once!(@define $name, f64 { $($functions)* });
        $crate::compiled::compiled_once!(@define $name, num_complex::Complex32 { $($functions)* });
        $crate::compiled::compiled_once!(@define $name, num_complex::Complex64 { $($functions)* });
    };
    (@declare $(#[$doc:meta])* $name:ident {
        $(fn $function:ident($($arg:ident: $kind:ty),* $(,)?) $(-> $output:ty)? = $target:path;)*
    }) => {
        $(#[$doc])*
        pub trait $name: $crate::element::Element {
            $(#[doc(hidden)] fn $function($($arg: $kind),*) $(-> $output)?;)*
        }
    };
    (@define $name:ident, $scalar:ty {
        $(fn $function:ident($($arg:ident: $kind:ty),* $(,)?) $(-> $output:ty)? = $target:path;)*
    }) => {
        impl $name for $scalar {
            $(#[inline(never)] fn $function($($arg: $kind),*) $(-> $output)? { $target($($arg),*) })*
        }
    };
}

pub(crate) use compiled_once;
