//! Loops over rows of bits.

/// The fastest way that this processor has to add the second row of bits to the first, modulo 2.
pub fn adder() -> fn(&mut [u64], &[u64]) {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        #[target_feature(enable = "avx2")]
        fn add_wide(row: &mut [u64], other: &[u64]) {
            add(row, other);
        }
        // SAFETY: the processor has AVX2, which is all that the function asks of its caller.
        return |row, other| unsafe { add_wide(row, other) };
    }
    add
}

#[inline(always)]
fn add(row: &mut [u64], other: &[u64]) {
    row.iter_mut().zip(other).for_each(|(word, other)| *word ^= other);
}

/// The positions of the set bits.
#[inline]
pub fn bits(mut word: u64) -> impl Iterator<Item = u32> {
    std::iter::from_fn(move || {
        let lowest = (word != 0).then(|| word.trailing_zeros())?;
        word &= word - 1;
        Some(lowest)
    })
}
