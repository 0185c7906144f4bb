//! A value whose large mappings can be searched by key, for a variable that is a table.

use hashbrown::HashMap;

use super::scalar_text;
use crate::base::value::Value;

/// Up to this many entries, a scan is as quick as a look-up.
const SMALL: usize = 24;

#[derive(Debug)]
pub(crate) struct IndexedValue {
    value: Value,
    /// For each large mapping, by the address of its pairs, the place of each key.
    places: HashMap<usize, HashMap<String, usize>>,
}

impl IndexedValue {
    pub(crate) fn new(value: Value) -> Self {
        let mut places = HashMap::new();
        let mut pending = vec![&value];
        while let Some(next) = pending.pop() {
            let pairs = next.pairs();
            if pairs.len() > SMALL {
                let names = pairs.iter().enumerate();
                let names =
                    names.filter_map(|(place, (key, _))| Some((scalar_text(key)?.into_owned(), place)));
                places.insert(pairs.as_ptr().addr(), names.collect());
            }
            pending.extend(next.elements().iter().chain(pairs.iter().map(|(_, value)| value)));
        }
        Self { value, places }
    }

    pub(crate) fn value(&self) -> &Value {
        &self.value
    }

    /// The place of each key, if `mapping` is a large one within this value.
    pub(crate) fn places_in(&self, mapping: &Value) -> Option<&HashMap<String, usize>> {
        self.places.get(&mapping.pairs().as_ptr().addr())
    }
}
