use encoding_rs::{Encoding, WINDOWS_1252};
use std::fmt;

pub const MAX_FILE_BYTES: usize = 64 << 20;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DecodeError {
    TooLarge,
    Malformed { encoding: &'static str },
    Binary,
}

/// Turns the bytes of a file into text with `\n` line ends.
///
/// A byte-order mark selects UTF-8 or UTF-16. Without one, a line that is not UTF-8 is read as
/// Windows-1252, so one pasted comment does not change how the other lines read.
pub fn decode(bytes: &[u8]) -> Result<String, DecodeError> {
    if bytes.len() > MAX_FILE_BYTES {
        return Err(DecodeError::TooLarge);
    }
    let text = match Encoding::for_bom(bytes) {
        Some((encoding, mark)) => encoding
            .decode_without_bom_handling_and_without_replacement(&bytes[mark..])
            .ok_or(DecodeError::Malformed {
                encoding: encoding.name(),
            })?
            .into_owned(),
        None => decode_unmarked(bytes),
    };
    if text.contains('\0') {
        return Err(DecodeError::Binary);
    }
    Ok(if text.contains('\r') {
        text.replace("\r\n", "\n").replace('\r', "\n")
    } else {
        text
    })
}

fn decode_unmarked(bytes: &[u8]) -> String {
    if let Ok(text) = str::from_utf8(bytes) {
        return text.to_owned();
    }
    let lines = bytes.split_inclusive(|byte| matches!(byte, b'\n' | b'\r'));
    lines
        .map(|line| match str::from_utf8(line) {
            Ok(line) => line.into(),
            Err(_) => WINDOWS_1252.decode_without_bom_handling(line).0,
        })
        .collect()
}

impl fmt::Display for DecodeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            DecodeError::TooLarge => write!(f, "it is larger than {} MiB", MAX_FILE_BYTES >> 20),
            DecodeError::Malformed { encoding } => {
                write!(f, "it is marked as {encoding}, but is not valid {encoding}")
            }
            DecodeError::Binary => write!(f, "it holds a zero byte; save it as UTF-8 text"),
        }
    }
}

impl std::error::Error for DecodeError {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn usual_ways_to_save_a_file_read_alike() {
        let utf16: Vec<u8> = "\u{feff}é\r\nb"
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect();
        for bytes in [
            &utf16[..],
            "\u{feff}é\nb".as_bytes(),
            b"\xe9\rb",
            "é\r\nb".as_bytes(),
        ] {
            assert_eq!(decode(bytes).as_deref(), Ok("é\nb"));
        }
    }

    #[test]
    fn what_is_not_text_is_refused() {
        assert_eq!(decode(b"a\0b"), Err(DecodeError::Binary));
        assert_eq!(
            decode(b"\xff\xfea"),
            Err(DecodeError::Malformed {
                encoding: "UTF-16LE"
            })
        );
    }
}
