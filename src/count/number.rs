//! Exact numbers, as counting lines write them.

use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

/// A larger exponent is more likely a fault than a number.
const LARGEST_EXPONENT: usize = 10_000_000;

/// A decimal such as `0.25` or `-1e-3`, a fraction `1/3`, or a power `2**40`, perhaps with a closing 0.
pub fn parse(text: &[u8]) -> Option<RBig> {
    let words: Vec<&str> = str::from_utf8(text).ok()?.split_ascii_whitespace().collect();
    let ([word] | [word, "0"]) = words[..] else { return None };
    if let Some((base, exponent)) = word.split_once("**") {
        let exponent: usize = exponent.parse().ok()?;
        (exponent.saturating_mul(base.len()) <= LARGEST_EXPONENT).then_some(())?;
        return Some(digits(base)?.pow(exponent).into());
    }
    match word.split_once('/') {
        Some((above, below)) => {
            Some(decimal(above)? / decimal(below).filter(|b| *b != RBig::ZERO)?)
        }
        None => decimal(word),
    }
}

fn digits(word: &str) -> Option<UBig> {
    word.bytes().all(|byte| byte.is_ascii_digit()).then(|| word.parse().ok()).flatten()
}

fn decimal(word: &str) -> Option<RBig> {
    let (mantissa, exponent) = word.split_once(['e', 'E']).unwrap_or((word, "0"));
    let unsigned = mantissa.strip_prefix(['-', '+']).unwrap_or(mantissa);
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
    let exponent = i64::from(exponent.parse::<i32>().ok()?) - fraction.len() as i64;
    let places = Some(exponent.unsigned_abs() as usize)
        .filter(|&places| places <= LARGEST_EXPONENT / 100)?;
    let (size, scale) = (
        RBig::from(digits(&[whole, fraction].concat())?),
        RBig::from(UBig::from(10u8).pow(places)),
    );
    let size = if exponent < 0 { size / scale } else { size * scale };
    Some(if mantissa.starts_with('-') { -size } else { size })
}

/// The number as a decimal if it has one, which every counter reads, and else as a fraction.
pub fn text(number: &RBig) -> String {
    let denominator = number.denominator();
    let twos = denominator.trailing_zeros().unwrap_or(0);
    let odd = denominator >> twos;
    let fives = (odd.bit_len() as f64 / 5f64.log2()) as usize;
    if odd != UBig::from(5u8).pow(fives) {
        return format!("{}/{denominator}", number.numerator());
    }
    let places = twos.max(fives);
    let scaled = (number.numerator().unsigned_abs() * UBig::from(5u8).pow(places - fives))
        << (places - twos);
    let scaled = scaled.to_string();
    let mut text = "0".repeat((places + 1).saturating_sub(scaled.len())) + &scaled;
    if places > 0 {
        text.insert(text.len() - places, '.');
    }
    if *number < RBig::ZERO { format!("-{text}") } else { text }
}

/// The product by halves, which keeps the factors of each multiplication alike in length.
pub fn product(factors: &[RBig]) -> RBig {
    fn by_halves(factors: &[RBig]) -> (IBig, UBig) {
        match factors {
            [] => (IBig::ONE, UBig::ONE),
            [only] => only.clone().into_parts(),
            _ => {
                let (first, second) = factors.split_at(factors.len() / 2);
                let (first, second) = (by_halves(first), by_halves(second));
                (first.0 * second.0, first.1 * second.1)
            }
        }
    }
    let (numerator, denominator) = by_halves(factors);
    RBig::from_parts(numerator, denominator)
}

/// The logarithm of the number's size.
pub fn log10(number: &RBig) -> f64 {
    let of = |size: &UBig| {
        let dropped = size.bit_len().saturating_sub(f64::MAX_EXP as usize - 1);
        (size >> dropped).to_f64().value().log10() + dropped as f64 * std::f64::consts::LOG10_2
    };
    of(&number.numerator().unsigned_abs()) - of(number.denominator())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_read_and_written_exactly() {
        let rewritten = |given: &str| parse(given.as_bytes()).map(|number| text(&number));
        for (given, expected) in [
            ("0.250 0", "0.25"),
            ("-1e-3", "-0.001"),
            ("+.5E+2", "50"),
            ("2/6 0", "1/3"),
            ("3/40", "0.075"),
            ("1/3125", "0.00032"),
            ("2**70", "1180591620717411303424"),
            ("0 0", "0"),
        ] {
            assert_eq!(rewritten(given).as_deref(), Some(expected));
        }
        for odd in ["1/0", "0.5 0.5", "1+2i", "1_000", ".", "1e99999999", "--1", ""] {
            assert_eq!(rewritten(odd), None, "{odd}");
        }
        assert!((log10(&parse(b"2e-5000").unwrap()) + 5000.0 - 2f64.log10()).abs() < 1e-9);
    }
}
