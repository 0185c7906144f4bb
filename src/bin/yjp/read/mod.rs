//! The commands that only read: `get` and `template`.

mod format;
mod pipeline;
mod printer;
mod search;

use std::sync::Arc;

use self::format::Formatter;
use self::printer::{Listing, Printer};
use self::search::{Job, Search};
use crate::args::{Get, Outcome, Template};
use crate::inputs::Inputs;
use crate::miss::cause;
use crate::report::Problem;
use crate::scope::Scope;
use crate::status::Status;

pub fn get(args: &Get) -> Result<Status, Problem> {
    let scope = Scope::new(&args.documents)?;
    let (query, inputs) = (scope.bind(args.language.query(&args.query)?)?, Inputs::gather(&args.files)?);
    let listing = match args {
        _ if args.outcome.quiet => Listing::Nothing,
        _ if args.files_with_matches => Listing::Names,
        _ if args.count => Listing::Counts { with_names: args.with_filename || inputs.may_be_several },
        _ => Listing::Records,
    };
    let formatter = Formatter::new(args);
    let printer = Printer::new(listing, formatter.frame(), args.first, args.outcome, &inputs);
    let needs_one = args.first || matches!(listing, Listing::Nothing | Listing::Names);
    let job = Job::Get {
        query: query.clone(),
        formatter: (listing == Listing::Records).then_some(formatter),
        needs_one,
    };
    let search = Arc::new(Search::new(job, scope, args.outcome, args.files.skip_invalid));
    let totals = pipeline::run(&args.files, inputs, &search, printer)?;
    Ok(match totals.status() {
        Status::NoMatch => {
            args.outcome.no_match(|| totals.miss.report(&query, cause(&search.scope, totals.saw_document)))
        }
        status => status,
    })
}

pub fn template(args: &Template) -> Result<Status, Problem> {
    let template =
        yaml_jsonpath::Template::parse(&args.template).map_err(|error| Problem::of(&error, "template"))?;
    let (scope, inputs) = (Scope::new(&args.documents)?, Inputs::gather(&args.files)?);
    let outcome = Outcome { allow_empty: true, ..Outcome::default() };
    let printer = Printer::new(Listing::Records, format::Frame::default(), false, outcome, &inputs);
    let search = Arc::new(Search::new(Job::Template(template), scope, outcome, args.files.skip_invalid));
    let totals = pipeline::run(&args.files, inputs, &search, printer)?;
    Ok(if totals.status() == Status::Error { Status::Error } else { Status::Success })
}
