//! Searches through text 16 bytes at a time. Unlike `memchr`, these inline, which pays on short runs.

use std::ops::Range;

use wide::u8x16;

const LANES: usize = 16;

/// The `N` bytes from `at` on. A document's offsets have 32 bits, and saying so spares a test for overflow.
#[inline(always)]
pub(super) fn window<const N: usize>(bytes: &[u8], at: usize) -> Option<&[u8; N]> {
    let at = at as u32 as usize;
    bytes.get(at..at + N)?.first_chunk()
}

/// All bits set in each lane that holds one of `wanted`.
#[inline(always)]
fn matching<const N: usize>(chunk: u8x16, wanted: [u8; N]) -> u8x16 {
    wanted.iter().fold(u8x16::splat(0), |found, &byte| found | chunk.simd_eq(u8x16::splat(byte)))
}

/// All bits set in each lane that holds less than `bound`.
#[inline(always)]
fn below(chunk: u8x16, bound: u8) -> u8x16 {
    chunk.min(u8x16::splat(bound - 1)).simd_eq(chunk)
}

/// The first offset from `at` on whose lane `test` sets, or else the end.
#[inline(always)]
fn find(bytes: &[u8], mut at: usize, test: impl Fn(u8x16) -> u8x16) -> usize {
    while let Some(&chunk) = window(bytes, at) {
        let found = test(u8x16::from(chunk)).to_bitmask();
        if found != 0 {
            return at + found.trailing_zeros() as usize;
        }
        at += LANES;
    }
    let Some(rest) = bytes.get(at..).filter(|rest| !rest.is_empty()) else { return at };
    let found = test(last_chunk(bytes)).to_bitmask() >> (LANES - rest.len());
    at + rest.len().min(found.trailing_zeros() as usize)
}

/// The last bytes of a text, with spaces ahead of one that is too short.
#[inline(never)]
fn last_chunk(bytes: &[u8]) -> u8x16 {
    u8x16::from(bytes.last_chunk().copied().unwrap_or_else(|| {
        let mut chunk = [b' '; LANES];
        chunk[LANES - bytes.len()..].copy_from_slice(bytes);
        chunk
    }))
}

/// The first offset from `at` on that holds one of `wanted`, or else the end.
#[inline(always)]
pub(super) fn find_any<const N: usize>(bytes: &[u8], at: usize, wanted: [u8; N]) -> usize {
    find(bytes, at, |chunk| matching(chunk, wanted))
}

/// Like [`find_any`], but it also stops at any byte below `bound`.
#[inline(always)]
pub(super) fn find_below_or<const N: usize>(bytes: &[u8], at: usize, bound: u8, wanted: [u8; N]) -> usize {
    find(bytes, at, |chunk| matching(chunk, wanted) | below(chunk, bound))
}

/// The first offset from `at` on that holds no space.
#[inline(always)]
pub(super) fn skip_spaces(bytes: &[u8], at: usize) -> usize {
    find(bytes, at, |chunk| !matching(chunk, [b' ']))
}

/// Whole lines that were passed over.
pub(super) struct Passed {
    pub(super) end: usize,
    pub(super) lines: usize,
}

impl Passed {
    /// The lines that end within `range`.
    fn up_to(bytes: &[u8], range: Range<usize>, lines: usize) -> Self {
        let length = memchr::memrchr(b'\n', &bytes[range.clone()]).map_or(0, |last| last + 1);
        Self { end: range.start + length, lines }
    }
}

/// Passes the line at `start` and those after it, up to one that could be a document marker or a
/// directive. It may stop earlier, as it does at a lone CR, after 4 KB and near the end.
pub(super) fn pass_ordinary_lines(bytes: &[u8], start: usize) -> Passed {
    /// Stops are rare, so one test covers several chunks.
    const BLOCK: usize = 4 * LANES;
    /// A lane counts its line feeds in one byte.
    const MOST_BLOCKS: usize = u8::MAX as usize / 4;
    let mut at = start;
    let mut feeds = u8x16::splat(0);
    let blocks_from = |from: usize| bytes.get(from..).unwrap_or_default().as_chunks::<BLOCK>().0;
    for (block, next) in blocks_from(start).iter().zip(blocks_from(start + 1)).take(MOST_BLOCKS) {
        let [chunks, nexts] = [block, next].map(|block| block.as_chunks().0);
        let marks: [_; 4] = std::array::from_fn(|index| feeds_and_stops(&chunks[index], &nexts[index]));
        if (marks[0].1 | marks[1].1 | marks[2].1 | marks[3].1).to_bitmask() != 0 {
            let bits = |lanes: [u8x16; 4]| {
                lanes.iter().rfold(0, |bits, chunk| bits << LANES | u64::from(chunk.to_bitmask()))
            };
            let stop = bits(marks.map(|(_, stops)| stops)).trailing_zeros();
            let last_feeds = (bits(marks.map(|(feeds, _)| feeds)) << (u64::BITS - 1 - stop)).count_ones();
            return Passed::up_to(bytes, start..at + stop as usize + 1, sum(feeds) + last_feeds as usize);
        }
        // A lane that is set stands for minus one.
        feeds = marks.iter().fold(feeds, |sum, &(feeds, _)| sum - feeds);
        at += BLOCK;
    }
    Passed::up_to(bytes, start..at, sum(feeds))
}

/// The lanes that hold a line feed, and in their top bits, those at which to stop. `next` is one byte on.
#[inline(always)]
fn feeds_and_stops(chunk: &[u8; LANES], next: &[u8; LANES]) -> (u8x16, u8x16) {
    let (chunk, next) = (u8x16::from(*chunk), u8x16::from(*next));
    let feeds = matching(chunk, [b'\n']);
    // `%`, `-` and `.` are in this range, and the first byte of a byte order mark has its top bit set.
    let may_start_marker = below(next - u8x16::splat(b'%'), b'.' - b'%' + 1) | next;
    let lone_returns = matching(chunk, [b'\r']) & !matching(next, [b'\n']);
    (feeds, (feeds & may_start_marker) | lone_returns)
}

fn sum(counts: u8x16) -> usize {
    counts.to_array().iter().map(|&count| usize::from(count)).sum()
}

/// Which rare bytes a text holds. Each calls for a closer look that most documents can do without.
#[derive(Clone, Copy)]
pub(super) struct Rarities {
    /// Any control character but a line feed, so tabs and CRs too.
    pub(super) has_control: bool,
    pub(super) is_ascii: bool,
}

impl Rarities {
    pub(super) fn of(text: &str) -> Self {
        let (chunks, _) = text.as_bytes().as_chunks::<LANES>();
        let (mut least, mut all_bits) = (u8x16::splat(b' '), u8x16::splat(0));
        let mut note = |chunk: u8x16| {
            least = least.min(chunk ^ matching(chunk, [b'\n']));
            all_bits |= chunk;
        };
        chunks.iter().for_each(|&chunk| note(u8x16::from(chunk)));
        note(last_chunk(text.as_bytes()));
        Self { has_control: least != u8x16::splat(b' '), is_ascii: all_bits.to_bitmask() == 0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_search_finds_the_first_byte_from_any_offset_of_any_length() {
        for length in 0..40 {
            for place in 0..=length {
                let text: Vec<u8> = (0..length).map(|at| if at == place { b':' } else { b' ' }).collect();
                for start in 0..=length {
                    let wanted = if start <= place { place } else { length };
                    assert_eq!(find_any(&text, start, [b':']), wanted);
                    assert_eq!(find_below_or(&text, start, b' ', [b':']), wanted);
                    assert_eq!(skip_spaces(&text, start), wanted);
                }
            }
        }
    }

    #[test]
    fn lines_are_counted_up_to_whatever_may_end_a_document() {
        for stop in ["---\n", "...\n", "%YAML 1.2\n", "\u{feff}---\n", "a\rb\n"] {
            for (line, count) in
                [("\n", 4000), ("key: value\n", 300), ("é: 1\r\n# c\r\n", 1), ("a: 1\r\n", 300)]
            {
                for count in (1..=count).step_by(7) {
                    let ahead = line.repeat(count);
                    let text = [&ahead, stop, &"z: 1\n".repeat(20)].concat();
                    let Passed { end, lines } = pass_ordinary_lines(text.as_bytes(), 0);
                    assert_eq!((end, lines), (ahead.len(), ahead.matches('\n').count()), "{stop:?} {line:?}");
                }
            }
        }
    }

    #[test]
    fn more_lines_than_a_lane_can_count_are_passed_in_parts() {
        let Passed { end, lines } = pass_ordinary_lines(&[b'\n'; 10_000], 0);
        assert!(end == lines && lines > 4000, "{end} {lines}");
    }
}
