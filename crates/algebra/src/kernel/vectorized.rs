//! Compiling a loop for a kernel's instructions, under the loop's own name.

/// `vectorized!(F, field, body)` evaluates `body`, compiled for the instructions of `field`, which is an `F`.
///
/// It is a macro so that each use has functions of its own. A profile then shows the AVX2 loop of
/// `cascade::step` as `cascade::step::avx2`.
#[macro_export]
macro_rules! vectorized {
    ($kernel:ty, $field:expr, $body:expr) => {{
        #[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2,fma"))]
        fn avx2<R>(body: impl FnOnce() -> R) -> R {
            body()
        }
        #[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx512f,avx512ifma"))]
        fn ifma<R>(body: impl FnOnce() -> R) -> R {
            body()
        }
        let _proof: $kernel = $field;
        let body = $crate::kernel::once(#[inline(always)] || $body);
        #[allow(unsafe_code, unused_unsafe)]
        if const { <$kernel as $crate::kernel::PackedField>::INSTRUCTIONS.number() == 1 } {
            // SAFETY: a value of the kernel's type is made only once its instructions have been detected.
            unsafe { avx2(body) }
        } else if const { <$kernel as $crate::kernel::PackedField>::INSTRUCTIONS.number() == 2 } {
            // SAFETY: likewise.
            unsafe { ifma(body) }
        } else {
            body()
        }
    }};
}

/// An attribute may stand on a closure only where the closure is an argument.
#[doc(hidden)]
#[inline(always)]
pub fn once<R>(body: impl FnOnce() -> R) -> impl FnOnce() -> R {
    body
}
