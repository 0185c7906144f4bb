//! Every form of `<<`: an alias, a mapping in place, a sequence of either, nested, and repeated.

use serde_json::{Map, Value, json};
use yaml_jsonpath::{Query, Stream};

use crate::laws::dice::Dice;
use crate::laws::queries::answers;
use crate::run;

/// The text of a mapping, and the entries that it stands for.
#[derive(Clone)]
struct Mapping {
    text: String,
    entries: Map<String, Value>,
}

/// What may follow `<<:`. In a sequence the earlier mapping wins.
fn source(dice: &mut Dice<'_>, aliases: &[Mapping], depth: usize) -> Mapping {
    let one = |dice: &mut Dice<'_>| {
        if !aliases.is_empty() && dice.one_in(2) {
            dice.pick(aliases)
        } else {
            mapping(dice, aliases, depth + 1)
        }
    };
    if !dice.one_in(3) {
        return one(dice);
    }
    let items: Vec<_> = (0..dice.roll(4)).map(|_| one(dice)).collect();
    let texts: Vec<_> = items.iter().map(|item| item.text.as_str()).collect();
    let text = format!("[{}]", texts.join(", "));
    Mapping { text, entries: items.into_iter().rev().flat_map(|item| item.entries).collect() }
}

fn mapping(dice: &mut Dice<'_>, aliases: &[Mapping], depth: usize) -> Mapping {
    let mut written = Vec::new();
    let mut own = Map::new();
    let mut inherited = Map::new();
    for _ in 0..dice.roll(4) {
        if depth < 3 && dice.one_in(2) {
            let source = source(dice, aliases, depth);
            // YAML does not say which of two merge keys wins.
            if source.entries.keys().all(|key| !inherited.contains_key(key)) {
                written.push(format!("<<: {}", source.text));
                inherited.extend(source.entries);
            }
            continue;
        }
        let key = dice.pick(&["a", "b", "c", "d", "e"]);
        if !own.contains_key(key) {
            let number = dice.roll(100);
            written.push(format!("{key}: {{k: {number}}}"));
            own.insert(key.to_owned(), json!({"k": number}));
        }
    }
    inherited.extend(own);
    Mapping { text: format!("{{{}}}", written.join(", ")), entries: inherited }
}

#[test]
fn queries_see_through_every_form_of_merge_key() {
    let queries =
        ["$..k", "$..*", "$.*.*.k", "$.m2.a", "$..[?@.k > 50]"].map(|text| Query::parse(text).unwrap());
    let judged = run(1000, |dice| {
        let mut text = String::new();
        let mut data = Map::new();
        let mut aliases = Vec::new();
        for name in ["m0", "m1", "m2"] {
            let next = mapping(dice, &aliases, 0);
            text += &format!("{name}: &{name} {}\n", next.text);
            data.insert(name.to_owned(), next.entries.clone().into());
            aliases.push(Mapping { text: format!("*{name}"), ..next });
        }
        let data = Value::Object(data);
        let stream = Stream::parse(&text).unwrap();
        for query in &queries {
            let mut ours = answers(query, stream.documents().next().unwrap()).unwrap();
            let mut wanted = answers(query, &data).unwrap();
            ours.sort_by(|one, other| one.0.cmp(&other.0));
            wanted.sort_by(|one, other| one.0.cmp(&other.0));
            assert_eq!(ours, wanted, "{query} on {text:?}");
        }
        text.contains("<<")
    });
    assert!(judged > 0.7, "only {judged} of the documents had a merge key");
}
