//! Sizes, counts and times, to and from text.

use std::time::Duration;

const PREFIXES: [char; 4] = ['K', 'M', 'G', 'T'];

/// `M` and `MiB` count in 1024s, and `MB` in 1000s.
pub fn parse_size(text: &str) -> Result<u64, &'static str> {
    let text = text.trim().to_ascii_uppercase();
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let prefixed =
        PREFIXES
            .iter()
            .zip(1..)
            .find_map(|(prefix, power)| match unit.strip_prefix(*prefix)? {
                "" | "I" | "IB" => Some(1024f64.powi(power)),
                "B" => Some(1000f64.powi(power)),
                _ => None,
            });
    let scale = prefixed.or(matches!(unit, "" | "B").then_some(1.0));
    let bytes = scale
        .zip(number.trim().parse::<f64>().ok())
        .map(|(scale, number)| scale * number);
    let bytes = bytes
        .filter(|bytes| *bytes >= 1.0)
        .map(|bytes| bytes as u64);
    bytes.ok_or("write a number of bytes above 0, or a size such as 512M or 2GiB")
}

pub fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    /// As good as no limit, and small enough to add to any clock.
    const CENTURY: f64 = 100.0 * 365.0 * 86400.0;
    let seconds = text.parse::<f64>().ok().filter(|seconds| *seconds >= 0.0);
    let time = seconds.map(|seconds| Duration::from_secs_f64(seconds.min(CENTURY)));
    time.ok_or("write a number of seconds, such as 60 or 0.5")
}

pub fn size(bytes: u64) -> String {
    match bytes {
        0..0x4000_0000 => format!("{} MiB", bytes.div_ceil(1 << 20)),
        _ => format!("{:.1} GiB", bytes as f64 / f64::from(1 << 30)),
    }
}

pub fn time(time: Duration) -> String {
    match time.as_secs() {
        0 => format!("{} ms", time.as_millis()),
        1..60 => format!("{:.1} s", time.as_secs_f64()),
        seconds => format!("{} min {} s", seconds / 60, seconds % 60),
    }
}

/// Such as `1 state` or `1,024 states`.
pub fn count(number: u64, noun: &str) -> String {
    let number = indicatif::HumanCount(number);
    match (number.0, noun.strip_suffix('y')) {
        (1, _) => format!("1 {noun}"),
        (_, Some(stem)) => format!("{number} {stem}ies"),
        (_, None) => format!("{number} {noun}s"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_the_usual_units() {
        let sizes = [
            ("4096", 4096),
            ("512M", 512 << 20),
            ("2GiB", 2 << 30),
            ("1.5 k", 1536),
            ("3MB", 3_000_000),
        ];
        for (text, bytes) in sizes {
            assert_eq!(parse_size(text), Ok(bytes), "{text}");
        }
        for text in ["", "0", "-1M", "G", "1X", "1MM", "nan", "inf", "1é"] {
            assert!(parse_size(text).is_err(), "{text}");
        }
    }

    #[test]
    fn no_number_of_seconds_overflows() {
        assert_eq!(parse_seconds("0.5"), Ok(Duration::from_millis(500)));
        assert!(parse_seconds("1e300").is_ok());
        assert!(parse_seconds("-1").is_err() && parse_seconds("nan").is_err());
    }
}
