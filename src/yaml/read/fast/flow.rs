//! Flow collections, and so JSON. Each function leaves the reader at the end of what it has read.

use super::FastReader;
use crate::base::lines::is_space;
use crate::base::scalar::Kind;
use crate::yaml::tree::arena::Style;
use crate::yaml::tree::builder::Opening;

impl FastReader<'_> {
    /// Reads the collection that opens here. Its later lines start at the column `least` or further in.
    pub(super) fn flow_collection(&mut self, indicator: Option<usize>, least: usize) -> Option<()> {
        let (kind, closer) =
            if self.byte(self.at) == b'[' { (Kind::Sequence, b']') } else { (Kind::Mapping, b'}') };
        self.collection(indicator, kind, Opening::Bracket, |reader| {
            reader.pass_indicator(least)?;
            while reader.byte(reader.at) != closer {
                let colon = if kind == Kind::Mapping { Some(reader.flow_key(least)?) } else { None };
                reader.flow_node(colon, least)?;
                reader.advance_in_flow(least)?;
                match reader.byte(reader.at) {
                    b',' => reader.pass_indicator(least)?,
                    next if next == closer => {}
                    _ => return None,
                }
            }
            reader.take(reader.at + 1);
            Some(())
        })
    }

    #[inline(always)]
    fn pass_indicator(&mut self, least: usize) -> Option<()> {
        self.take(self.at + 1);
        self.advance_in_flow(least)
    }

    #[inline(always)]
    fn advance_in_flow(&mut self, least: usize) -> Option<()> {
        self.advance_over(least == 0)?;
        (!self.is_at_end() && (!self.is_first_on_line || self.column() >= least)).then_some(())
    }

    /// Reads a key and its colon, and gives the offset of that.
    #[inline(always)]
    fn flow_key(&mut self, least: usize) -> Option<usize> {
        let key = self.scalar_in_flow(least)?;
        let is_set_off = key.style != Style::Plain || is_space(self.byte(key.next + 1));
        if self.byte(key.next) != b':' || !is_set_off || !key.is_one_line {
            return None;
        }
        self.add(None, &key);
        self.at = key.next;
        self.pass_indicator(least)?;
        Some(key.next)
    }

    #[inline(always)]
    fn flow_node(&mut self, indicator: Option<usize>, least: usize) -> Option<()> {
        let has_properties = matches!(self.byte(self.at), b'&' | b'!');
        if has_properties {
            self.properties()?;
            self.advance_in_flow(least)?;
        }
        match self.byte(self.at) {
            b'[' | b'{' => self.flow_collection(indicator, least),
            b'*' if !has_properties => self.alias(indicator),
            _ => {
                let scalar = self.scalar_in_flow(least)?;
                self.add(indicator, &scalar);
                Some(())
            }
        }
    }
}
