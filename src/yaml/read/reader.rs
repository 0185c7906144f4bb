//! Documents from a stream of bytes, a few at a time.

use std::borrow::Cow;
use std::fmt;
use std::io::{self, Read};
use std::sync::Arc;

use super::diagnose::binary_file;
use super::encoding::Encoding;
use super::load::check_size;
use super::split::Splitter;
use super::stream::Stream;
use crate::base::error::{Error, ErrorKind, Result};
use crate::yaml::template::TemplateSyntax;
use crate::yaml::tree::document::Document;
use crate::yaml::tree::document_span::DocumentSpan;
use crate::yaml::tree::options::ReadOptions;

/// The most bytes that one character takes, in any encoding.
const LONGEST_CHARACTER: usize = 4;
/// Reads start small, since most files are, and grow to this.
const LARGEST_READ: usize = 64 << 10;

/// Reads documents one by one from any [`Read`], in UTF-8, UTF-16 or UTF-32.
///
/// It holds about one document at a time, so a stream may be of any length. After a document that
/// does not parse, it goes on with the next.
///
/// ```
/// use yaml_jsonpath::{Query, Reader};
///
/// let query = Query::parse("kind")?;
/// let mut kinds = Vec::new();
/// for document in Reader::new("kind: Service\n---\nkind: Job\n".as_bytes()) {
///     kinds.push(query.exactly_one(&document?)?.deserialize::<String>()?);
/// }
/// assert_eq!(kinds, ["Service", "Job"]);
/// # Ok::<(), yaml_jsonpath::Error>(())
/// ```
pub struct Reader<R> {
    source: R,
    options: ReadOptions,
    name: Option<String>,
    /// Unknown until enough bytes have come.
    encoding: Option<Encoding>,
    read_size: usize,
    undecoded: Vec<u8>,
    /// What is decoded and not handed out yet. It starts at the offset `base` of the stream.
    text: String,
    base: usize,
    splitter: Splitter,
    pieces: Vec<DocumentSpan>,
    finished: bool,
    /// What ended the input early. It is given after the documents ahead of it.
    failure: Option<Error>,
    /// The batch that the iterator is in, and how many of its pieces it has taken.
    begun: Option<(Batch, usize)>,
}

/// Whole documents of a stream that are not parsed yet, so that another thread can do that.
///
/// Spans, lines and document numbers are those of the whole stream. The texts of a stream's batches,
/// edited or not, join up to the whole.
#[derive(Clone, Debug)]
pub struct Batch {
    text: String,
    base: usize,
    pieces: Vec<DocumentSpan>,
    options: ReadOptions,
}

impl ReadOptions {
    /// A [`Reader`] with these options.
    pub fn reader<R: Read>(self, source: R) -> Reader<R> {
        Reader {
            source,
            options: self,
            name: None,
            encoding: None,
            read_size: 8 << 10,
            undecoded: Vec::new(),
            text: String::new(),
            base: 0,
            splitter: Splitter::new(!self.strict),
            pieces: Vec::new(),
            finished: false,
            failure: None,
            begun: None,
        }
    }
}

impl<R: Read> Reader<R> {
    /// A reader with the default [`ReadOptions`]. It does its own buffering.
    pub fn new(source: R) -> Self {
        ReadOptions::new().reader(source)
    }

    /// Gives the input a name, for the query function `file` and for [`TemplateSyntax::Auto`].
    #[must_use]
    pub fn named(mut self, name: &str) -> Self {
        if self.options.unrendered == Some(TemplateSyntax::Auto) {
            self.options.unrendered = Some(TemplateSyntax::of_name(name).unwrap_or_default());
        }
        Self { name: Some(name.into()), ..self }
    }

    /// The input's encoding, which is known once something has been read.
    pub fn encoding(&self) -> Encoding {
        self.encoding.unwrap_or_default()
    }

    /// Reads on until whole documents of at least `min_bytes` have come, or the input ends.
    ///
    /// With 0 it gives documents as soon as they are there, which suits a pipe. With `usize::MAX` it
    /// gives the whole input. Even an empty input has one batch.
    ///
    /// # Errors
    ///
    /// If reading fails, the bytes are not text or a document is too large. That ends the input.
    pub fn next_batch(&mut self, min_bytes: usize) -> Result<Option<Batch>> {
        self.take_back();
        while !self.finished && (self.pieces.is_empty() || self.ready() < min_bytes) {
            self.failure = self.advance().err();
            self.finished |= self.failure.is_some();
        }
        if self.failure.is_some() && (self.pieces.is_empty() || self.ready() < min_bytes) {
            self.text = String::new();
            self.pieces = Vec::new();
            return self.failure.take().map_or(Ok(None), Err);
        }
        let is_last = self.finished && self.failure.is_none();
        let length = if is_last { self.text.len() } else { self.ready() };
        if length == 0 && self.pieces.is_empty() {
            return Ok(None);
        }
        // With a copy for each batch, threads do not contend for the count of its owners.
        let name: Option<Arc<str>> = self.name.as_deref().map(Arc::from);
        self.pieces.iter_mut().for_each(|piece| piece.input_name.clone_from(&name));
        // The next batch is likely as large, and growing a text copies it.
        let mut rest = String::with_capacity(if is_last || min_bytes == 0 {
            0
        } else {
            min_bytes.min(length) + 2 * LARGEST_READ
        });
        rest.push_str(&self.text[length..]);
        self.text.truncate(length);
        let text = std::mem::replace(&mut self.text, rest);
        let pieces = std::mem::take(&mut self.pieces);
        let batch = Batch { text, base: self.base, pieces, options: self.options };
        self.base += length;
        Ok(Some(batch))
    }

    /// Takes back the documents that the iterator has not given yet.
    fn take_back(&mut self) {
        let Some((batch, taken)) = self.begun.take() else { return };
        if let Some(next) = batch.pieces.get(taken) {
            self.text.insert_str(0, &batch.text[next.range(batch.base).start..]);
            self.base = next.origin.byte;
            self.pieces.splice(..0, batch.pieces.into_iter().skip(taken));
        }
    }

    /// How much of the text is in finished pieces.
    fn ready(&self) -> usize {
        self.splitter.pending().byte.saturating_sub(self.base)
    }

    fn advance(&mut self) -> Result<()> {
        self.finished = self.read()? == 0;
        let decoded = self.decode();
        if !self.options.front_matter && self.options.unrendered.is_none() {
            self.splitter.split(&self.text, self.base, self.finished && decoded.is_ok(), &mut self.pieces);
        } else if self.finished && decoded.is_ok() {
            self.pieces = self.options.split_whole(&self.text)?;
        }
        let pending = &self.text[self.ready()..];
        let place = |error: Error, at| error.within(pending, self.splitter.pending(), at..at);
        decoded.map_err(|error| place(error, pending.len()))?;
        check_size(pending.len(), &self.options.limits).map_err(|error| place(error, 0))
    }

    fn read(&mut self) -> Result<usize> {
        let kept = self.undecoded.len();
        self.undecoded.resize(kept + self.read_size, 0);
        let length = loop {
            match self.source.read(&mut self.undecoded[kept..]) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                result => {
                    break result.map_err(|error| Error::io("cannot read", error))?;
                }
            }
        };
        self.undecoded.truncate(kept + length);
        self.read_size = self.read_size.max(length * 2).min(LARGEST_READ);
        Ok(length)
    }

    /// Moves all that is valid from `undecoded` to `text`. On an error, the text ends at the fault.
    fn decode(&mut self) -> Result<()> {
        if self.encoding.is_none() && self.undecoded.len() < LONGEST_CHARACTER && !self.finished {
            return Ok(());
        }
        let encoding = *self.encoding.get_or_insert_with(|| Encoding::detect(&self.undecoded));
        let start = self.text.len();
        let used = encoding.decode(&self.undecoded, &mut self.text);
        self.undecoded.drain(..used);
        if let Some(nul) = memchr::memchr(0, &self.text.as_bytes()[start..]) {
            self.text.truncate(start + nul);
            return Err(binary_file());
        }
        let Some(byte) = self.undecoded.first() else { return Ok(()) };
        if !self.finished && self.undecoded.len() < LONGEST_CHARACTER {
            return Ok(());
        }
        let help = match encoding {
            Encoding::Utf8 if self.undecoded.contains(&0) => "this looks like a binary file, not YAML",
            Encoding::Utf8 => {
                "if the file is in Windows-1252 or Latin-1, convert it: iconv -f WINDOWS-1252 -t UTF-8"
            }
            _ => "the file is cut short, damaged or binary",
        };
        let message = format!("the byte 0x{byte:02X} is not valid {}", encoding.name());
        Err(Error::new(ErrorKind::Encoding, message).with_help(help))
    }
}

impl<R: Read> Iterator for Reader<R> {
    type Item = Result<Document<'static>>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            if let Some((batch, taken)) = &mut self.begun {
                for piece in &batch.pieces[*taken..] {
                    *taken += 1;
                    if let Some(document) = batch.load(piece, |text| text.to_owned().into()) {
                        return Some(document.map(Document::shrunk));
                    }
                }
            }
            match self.next_batch(0).transpose()? {
                Ok(batch) => self.begun = Some((batch, 0)),
                Err(error) => return Some(Err(error)),
            }
        }
    }
}

impl<R> fmt::Debug for Reader<R> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Reader").field("position", &self.splitter.pending()).finish_non_exhaustive()
    }
}

impl Batch {
    /// Parses all the documents, for editing them or looking across them.
    ///
    /// # Errors
    ///
    /// If one of them is not YAML or passes a limit.
    pub fn parse(&self) -> Result<Stream<'_>> {
        Stream::from_pieces(&self.text, self.base, &self.pieces, self.options)
    }

    /// Parses the documents one at a time.
    pub fn documents(&self) -> impl Iterator<Item = Result<Document<'_>>> {
        self.pieces.iter().filter_map(|piece| self.load(piece, Into::into))
    }

    /// The batch's text.
    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// A piece without a document is still read, for the errors that it may hold.
    fn load<'b, 't>(
        &'b self,
        piece: &DocumentSpan,
        hold: fn(&'b str) -> Cow<'t, str>,
    ) -> Option<Result<Document<'t>>> {
        let document = Document::load(hold(&self.text[piece.range(self.base)]), piece.clone(), self.options);
        (piece.has_document || document.is_err()).then_some(document)
    }
}
