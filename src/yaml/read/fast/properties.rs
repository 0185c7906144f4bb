//! Anchors, tags and aliases, with the names that people give them.

use std::ops::Range;

use super::FastReader;
use crate::base::lines::is_space;
use crate::yaml::tree::arena::{CORE_TAG_PREFIX, Properties};

impl FastReader<'_> {
    /// Reads an anchor, a tag or both, on one line.
    pub(super) fn properties(&mut self) -> Option<()> {
        let mut properties = Properties { span: self.at..self.at, ..Properties::default() };
        let mut at = self.at;
        loop {
            let span = match self.byte(at) {
                b'&' if properties.anchor.is_none() => {
                    let name = self.name(at + 1, b"-_.")?;
                    self.anchors.insert(&self.text[name.clone()], self.builder.next_id());
                    properties.anchor.insert(at..name.end)
                }
                b'!' if properties.tag.is_none() => {
                    let is_core = self.byte(at + 1) == b'!';
                    let name = self.name(at + 1 + usize::from(is_core), b"-_.:/")?;
                    let prefix = if is_core { CORE_TAG_PREFIX } else { "!" };
                    properties.full_tag = [prefix, &self.text[name.clone()]].concat().into();
                    properties.tag.insert(at..name.end)
                }
                _ => break,
            };
            if !is_space(self.byte(span.end)) {
                return None;
            }
            properties.span.end = span.end;
            at = span.end + 1;
            if self.byte(span.end) != b' ' {
                break;
            }
        }
        self.take(properties.span.end);
        self.builder.properties(properties);
        Some(())
    }

    pub(super) fn alias(&mut self, indicator: Option<usize>) -> Option<()> {
        let name = self.name(self.at + 1, b"-_.")?;
        if !is_space(self.byte(name.end)) && !b",]}".contains(&self.byte(name.end)) {
            return None;
        }
        let target = *self.anchors.get(&self.text[name.clone()])?;
        self.builder.alias(indicator, self.at..name.end, target).ok()?;
        self.take(name.end);
        Some(())
    }

    /// The letters, digits and `others` from `start` on, if there are any.
    fn name(&self, start: usize, others: &[u8]) -> Option<Range<usize>> {
        let rest = self.bytes().get(start..)?;
        let length =
            rest.iter().take_while(|byte| byte.is_ascii_alphanumeric() || others.contains(byte)).count();
        (length > 0).then_some(start..start + length)
    }
}
