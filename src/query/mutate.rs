//! Changing other crates' values at a query's matches.

use super::{Editable, Query};
use crate::adapters::Targets;
use crate::base::error::{Error, ErrorKind, Result, quoted};

/// These change a value in memory. To keep a file's comments and layout, use [`Edit`](crate::Edit).
///
/// Each gives the number of nodes that it changed. A node that is matched twice is changed once, and
/// an entry that a mapping only inherits through `<<` becomes its own first. Each fails, with nothing
/// changed, if the query does, if it selects a key or a computed value, or if two keys on the way have
/// the same text.
impl Query {
    /// Replaces each match by a copy of `new`. Of nested matches, the outermost counts.
    pub fn set<T: Editable>(&self, root: &mut T, new: &T) -> Result<usize> {
        Ok(self.targets(root)?.modify(root, true, &mut |old| old.clone_from(new)))
    }

    /// Calls `change` on each match, the inner ones of nested matches first.
    ///
    /// ```
    /// use yaml_jsonpath::Query;
    /// use yaml_rust2::{Yaml, YamlLoader};
    ///
    /// let mut config = YamlLoader::load_from_str("replicas: [1, 2]").unwrap().remove(0);
    /// Query::parse("replicas[*]")?.modify(&mut config, |count| {
    ///     *count = Yaml::Integer(count.as_i64().unwrap_or(0) * 2);
    /// })?;
    /// assert_eq!(config["replicas"][1].as_i64(), Some(4));
    /// # Ok::<(), yaml_jsonpath::Error>(())
    /// ```
    pub fn modify<T: Editable>(&self, root: &mut T, mut change: impl FnMut(&mut T)) -> Result<usize> {
        Ok(self.targets(root)?.modify(root, false, &mut change))
    }

    /// Removes each match from its collection. Indices mean what they did before the first removal.
    /// The root cannot be removed.
    pub fn delete<T: Editable>(&self, root: &mut T) -> Result<usize> {
        let targets = self.targets(root)?;
        if targets.has_root() {
            return Err(Error::new(
                ErrorKind::Target,
                "the root is in no collection, so it cannot be deleted",
            ));
        }
        Ok(targets.delete(root))
    }

    fn targets<T: Editable>(&self, root: &T) -> Result<Targets> {
        let mut targets = Targets::default();
        for found in self.find(root)? {
            if found.is_key() || found.node().is_none() {
                let message =
                    format!("{} is a key or a computed value, which cannot be changed", found.location());
                return Err(Error::new(ErrorKind::Target, message));
            }
            targets.add(&found.location());
        }
        match targets.ambiguous_name(root) {
            Some(name) => Err(Error::new(
                ErrorKind::DuplicateKey,
                format!("two keys of one mapping read {}", quoted(name)),
            )),
            None => Ok(targets),
        }
    }
}
