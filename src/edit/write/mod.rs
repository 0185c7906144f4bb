//! New content as text. Lines end in `\n` here; the planner gives them the file's own line ends.

mod block;
mod flow;
mod habits;
mod scalar;

pub(super) use self::block::{BlockWriter, Content, Following, LONGEST_IMPLICIT_KEY, Under};
pub(super) use self::flow::{FlowStyle, Rows};
pub(super) use self::habits::{Habits, Neighbours};
pub(super) use self::scalar::{Context, fits_plain, is_printable, spell_inline, spell_json};
