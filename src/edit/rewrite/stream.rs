//! Puts the revised documents of a stream together, and carries out what is asked of its list.

use std::collections::BTreeMap;

use super::draft::Revision;
use crate::base::error::Result;
use crate::edit::emit::{NewDocuments, StreamEmitter};
use crate::edit::model::history::History;
use crate::edit::model::list::{ListChange, NewSlot};
use crate::edit::model::offsets::OffsetMap;
use crate::edit::model::splice::{Edited, Splice, apply};
use crate::edit::{template, verify};
use crate::yaml::{Document, DocumentSlot, Framing, NodeId, Pins, Stream};

/// What is left of a revision until all of the stream is done.
pub(crate) struct RevisedDocument {
    /// Within the document's own text.
    splices: Vec<Splice>,
    pins: Pins,
    /// Kept only if the stream's list changes too, or it has no other document, since trees take
    /// more memory than their texts.
    edited: Option<Box<Document<'static>>>,
}

impl RevisedDocument {
    /// `None` if nothing has changed.
    pub(crate) fn of(revision: Revision, keeps_tree: bool) -> Option<Self> {
        let mut edited = revision.edited?;
        let pins = if keeps_tree { edited.pins.clone() } else { std::mem::take(&mut edited.pins) };
        Some(Self { splices: revision.splices, pins, edited: keeps_tree.then_some(edited) })
    }
}

pub(crate) struct StreamRewriter<'a> {
    pub(crate) stream: &'a Stream<'a>,
    pub(crate) new: NewDocuments<'a>,
}

impl StreamRewriter<'_> {
    /// `revised` is by each document's place.
    pub(crate) fn rewrite(
        &self,
        mut revised: BTreeMap<usize, RevisedDocument>,
        list: ListChange,
    ) -> Result<Edited> {
        let stream = self.stream;
        let mut splices = Vec::new();
        let mut pins = Pins::new();
        let mut origins = Vec::new();
        let mut growth = 0;
        for (place, document) in stream.documents().chain(stream.placeholder()).enumerate() {
            let origin = (document.span().start - stream.base).saturating_add_signed(growth);
            origins.push((origin, document));
            let own_pins = revised.get(&place).map_or(&document.pins, |revised| &revised.pins);
            pins.extend(own_pins.iter().map(|&(at, certainty)| (origin + at, certainty)));
            for splice in
                revised.get_mut(&place).into_iter().flat_map(|revised| std::mem::take(&mut revised.splices))
            {
                growth += splice.growth();
                splices.push(splice.shifted(document.span().start - stream.base));
            }
        }
        let sources = (0..origins.len()).map(Some).collect();
        if stream.documents.is_empty() && stream.framing() == Framing::FrontMatter {
            fence(&mut splices, self.new.style.line_break);
        }
        let whole = if list.is_empty() { self.take_whole_text(&mut revised) } else { None };
        debug_assert!(whole.as_ref().is_none_or(|text| *text == apply(stream.text, 0, &splices)));
        let text = whole.unwrap_or_else(|| apply(stream.text, 0, &splices));
        let mut edited = Edited { text, splices, warnings: Vec::new(), pins, sources };
        if !list.is_empty() {
            for (&place, revised) in &revised {
                origins[place].1 = revised.edited.as_deref().unwrap_or(origins[place].1);
            }
            self.change_list(&mut edited, &origins, list)?;
        }
        if edited.text == stream.text {
            edited.splices.clear();
        } else {
            verify::check_count(stream, &edited.text, edited.sources.len(), self.new.is_json_lines)?;
        }
        edited.splices = edited.splices.into_iter().map(|splice| splice.shifted(stream.base)).collect();
        Ok(edited)
    }

    /// The new text of a document that is all of the stream, which spares a copy.
    fn take_whole_text(&self, revised: &mut BTreeMap<usize, RevisedDocument>) -> Option<String> {
        self.stream.documents.first().filter(|document| document.text.len() == self.stream.text.len())?;
        Some(revised.remove(&0)?.edited?.text.into_owned())
    }

    /// Adds, removes and moves the `documents` of `edited`.
    fn change_list(
        &self,
        edited: &mut Edited,
        documents: &[(usize, &Document<'_>)],
        mut list: ListChange,
    ) -> Result<()> {
        let places: Vec<_> = (0..documents.len() as NodeId).collect();
        list.arrange(&places);
        let list = list.into_slots(places.into_iter());
        let originals: Vec<_> = self.stream.documents().chain(self.stream.placeholder()).collect();
        template::check_stream_list(&originals, &list)?;
        let slots = DocumentSlot::all_in(&edited.text, documents);
        let (emitted, written) = StreamEmitter::run(&edited.text, &slots, &list, &self.new)?;
        verify::check_new_documents(self.stream, &list, &written, self.new.is_json)?;
        if list.moves().next().is_some() {
            verify::check_moved_documents(self.stream, &slots, &list, &emitted.text)?;
        }
        let last_written = list.slots.iter().rfind(|slot| slot.leaving().is_none());
        if matches!(last_written, Some(NewSlot::New { .. } | NewSlot::Moved { .. }))
            && let Some((place, last)) = originals.iter().enumerate().next_back()
            && list.slots.iter().any(|slot| slot.staying() == Some(place as NodeId))
        {
            edited.warnings.extend(verify::final_block_scalar(last)?);
        }
        edited.pins = followed(&edited.pins, &emitted.offsets);
        let mut history = History::default();
        history.extend(self.stream.text, std::mem::take(&mut edited.splices));
        history.extend(&edited.text, emitted.splices);
        edited.splices = history.into_splices(self.stream.text);
        edited.text = emitted.text;
        edited.sources.clear();
        for slot in &list.slots {
            edited.sources.extend(slot.staying().map(|place| Some(place as usize)));
            edited.sources.extend(slot.new_entries().iter().map(|_| None));
        }
        Ok(())
    }
}

/// Makes front matter of the first text of a stream that had none.
fn fence(splices: &mut [Splice], line_break: &str) {
    if let Some(first) = splices.first_mut() {
        first.text.insert_str(0, &format!("---{line_break}"));
    }
    if let Some(last) = splices.last_mut() {
        last.text += &format!("---{line_break}");
    }
}

fn followed(pins: &Pins, offsets: &OffsetMap) -> Pins {
    let mut pins: Pins =
        pins.iter().filter_map(|&(at, certainty)| Some((offsets.kept(at)?, certainty))).collect();
    pins.sort_unstable();
    pins
}
