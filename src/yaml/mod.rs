//! From text to trees. Only this module knows yaml-rust2's parser.

mod arena;
mod block_scalar;
mod build;
mod comments;
mod cursor;
mod diagnose;
mod document;
mod doubt;
mod encoding;
mod index;
mod load;
mod node;
mod options;
mod reader;
mod repair;
mod split;
mod stream;
mod written;

pub(crate) use self::arena::NodeId;
pub use self::arena::Style;
pub(crate) use self::block_scalar::{BlockScalar, Chomping};
pub(crate) use self::comments::{CommentSlot, comment_lines_above};
pub(crate) use self::cursor::CORE_TAG_PREFIX;
pub use self::document::Document;
pub use self::encoding::Encoding;
pub use self::node::Node;
pub use self::options::ReadOptions;
pub use self::reader::{Batch, Reader};
pub(crate) use self::split::{Cut, Framing, is_json, is_marker};
pub use self::stream::Stream;
pub(crate) use self::written::{Entry, Written};
