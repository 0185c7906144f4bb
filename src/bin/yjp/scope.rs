//! Which documents a run looks at, and the variables that its queries see.

use yaml_jsonpath::{Condition, Document, Error, Query, Stream, Value};

use crate::args::Documents;
use crate::language::QUERY;
use crate::report::Problem;

pub struct Scope {
    conditions: Vec<Condition>,
    index: Option<usize>,
    pub slurp: bool,
    variables: Vec<(String, Value)>,
}

impl Scope {
    pub fn new(args: &Documents) -> Result<Self, Problem> {
        let texts = args.arg.chunks_exact(2).map(|pair| Ok((pair[0].clone(), pair[1].as_str().into())));
        let values =
            args.argjson.chunks_exact(2).map(|pair| Ok((pair[0].clone(), json_value(&pair[0], &pair[1])?)));
        let variables: Vec<(String, Value)> = texts.chain(values).collect::<Result<_, Problem>>()?;
        let condition = |text: &String| {
            let unbound = Query::builder().parse_condition(text)?;
            let bound = variables
                .iter()
                .fold(unbound, |condition, (name, value)| condition.bind(name, value.clone()));
            bound.check_variables().map(|()| bound)
        };
        let conditions = args.conditions.iter().map(condition).collect::<Result<_, _>>();
        let refusal = |error: Error| {
            Problem::of(&error, "--where").help("it takes a filter expression, such as \"@.kind == 'Job'\"")
        };
        Ok(Self { conditions: conditions.map_err(refusal)?, index: args.doc, slurp: args.slurp, variables })
    }

    pub fn bind(&self, query: Query) -> Result<Query, Problem> {
        let bound = self.variables.iter().fold(query, |query, (name, value)| query.bind(name, value.clone()));
        bound.check_variables().map_err(|error| Problem::of(&error, QUERY))?;
        Ok(bound)
    }

    pub fn admits(&self, document: &Document<'_>) -> Result<bool, Error> {
        let mut admitted = self.index.is_none_or(|index| index == document.index());
        for condition in &self.conditions {
            admitted = admitted && condition.holds(document)?;
        }
        Ok(admitted)
    }

    pub fn pick<'d, 's>(
        &self,
        documents: impl IntoIterator<Item = &'d Document<'s>>,
    ) -> Result<Vec<&'d Document<'s>>, Error> {
        let admit = |document| self.admits(document).map(|admitted| admitted.then_some(document)).transpose();
        documents.into_iter().filter_map(admit).collect()
    }

    /// Why no document was looked at.
    pub fn why_none(&self) -> &'static str {
        match (self.conditions.is_empty(), self.index) {
            (true, None) => "there was no document to read",
            (true, Some(_)) => "there is no such document; --doc counts from 0",
            (false, None) => "no document passes --where",
            (false, Some(_)) => "no document passes both --doc and --where",
        }
    }

    pub fn picks_by_number(&self) -> bool {
        self.index.is_some()
    }
}

fn json_value(name: &str, json: &str) -> Result<Value, Problem> {
    let refusal = |cause: &dyn std::fmt::Display| {
        Problem::new(format!("--argjson {name}: {cause}")).help("for a string, use --arg")
    };
    serde_json::from_str::<serde::de::IgnoredAny>(json)
        .map_err(|error| refusal(&format!("this is not JSON: {error}")))?;
    // Reading it as YAML keeps the order of keys and every digit.
    let read = || {
        let (stream, root) = (Stream::parse(json)?, Query::parse("$")?);
        stream.documents().next().map_or(Ok(Value::Null), |document| root.exactly_one(document)?.to_value())
    };
    read().map_err(|error: Error| refusal(&error))
}
