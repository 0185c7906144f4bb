//! The choices that hold for a whole batch of edits.

use super::sharing::Aliases;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct EditOptions {
    pub(crate) aliases: Aliases,
    pub(crate) keeps_tags: bool,
    pub(crate) keeps_comments: bool,
}

impl Default for EditOptions {
    fn default() -> Self {
        Self { aliases: Aliases::Refuse, keeps_tags: true, keeps_comments: false }
    }
}
