//! The encodings that YAML allows.

/// How a file's text is stored. A byte order mark stays in the text, as U+FEFF.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Encoding {
    /// UTF-8.
    #[default]
    Utf8,
    /// UTF-16, little-endian, as Windows PowerShell writes it.
    Utf16Le,
    /// UTF-16, big-endian.
    Utf16Be,
    /// UTF-32, little-endian.
    Utf32Le,
    /// UTF-32, big-endian.
    Utf32Be,
}

impl Encoding {
    /// Turns text, such as the result of an edit, back into this encoding.
    pub fn encode(self, text: String) -> Vec<u8> {
        let scalars = || text.chars().map(u32::from);
        match self {
            Self::Utf8 => text.into_bytes(),
            Self::Utf16Le => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            Self::Utf16Be => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            Self::Utf32Le => scalars().flat_map(u32::to_le_bytes).collect(),
            Self::Utf32Be => scalars().flat_map(u32::to_be_bytes).collect(),
        }
    }

    /// Tells the encoding from the first four bytes, by the table in section 5.2 of YAML 1.2.2.
    pub(super) fn detect(start: &[u8]) -> Self {
        match start {
            [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, _, ..] => Self::Utf32Be,
            [0xff, 0xfe, 0, 0, ..] | [_, 0, 0, 0, ..] => Self::Utf32Le,
            [0xfe, 0xff, ..] | [0, _, ..] => Self::Utf16Be,
            [0xff, 0xfe, ..] | [_, 0, ..] => Self::Utf16Le,
            _ => Self::Utf8,
        }
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Utf8 => "UTF-8",
            Self::Utf16Le | Self::Utf16Be => "UTF-16",
            Self::Utf32Le | Self::Utf32Be => "UTF-32",
        }
    }

    /// Decodes the valid start of `bytes` onto `text`, and says how many bytes that was.
    pub(super) fn decode(self, bytes: &[u8], text: &mut String) -> usize {
        let mut used = 0;
        let mut take = |character: char, width: usize| {
            text.push(character);
            used += width;
        };
        match self {
            Self::Utf8 => {
                let first_valid = || bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid());
                let valid = str::from_utf8(bytes).unwrap_or_else(|_| first_valid());
                text.push_str(valid);
                return valid.len();
            }
            Self::Utf16Le | Self::Utf16Be => {
                let read = if self == Self::Utf16Le { u16::from_le_bytes } else { u16::from_be_bytes };
                let characters = char::decode_utf16(bytes.as_chunks().0.iter().copied().map(read));
                characters.map_while(Result::ok).for_each(|next| take(next, next.len_utf16() * 2));
            }
            Self::Utf32Le | Self::Utf32Be => {
                let read = if self == Self::Utf32Le { u32::from_le_bytes } else { u32::from_be_bytes };
                let scalars = bytes.as_chunks().0.iter().copied().map(read);
                scalars.map_while(char::from_u32).for_each(|next| take(next, 4));
            }
        }
        used
    }
}
