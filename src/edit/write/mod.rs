//! New content as text. Lines end in `\n` here; the splicer gives them the file's own line ends.

mod block;
mod flow;
mod layout;
mod scalar;

pub(crate) use self::block::{BlockWriter, Content, Following, LONGEST_IMPLICIT_KEY, Under};
pub(crate) use self::flow::{FlowStyle, Rows};
pub(crate) use self::layout::{Neighbours, SeenLayout};
pub(crate) use self::scalar::{Context, double_quoted, fits_plain, is_printable, spell_inline, spell_json};
