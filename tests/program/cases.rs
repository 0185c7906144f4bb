//! The recorded cases in `tests/cases`, whose README gives the format.

use serde_json::Value;

use crate::{Folder, YJP};

/// JSON in which `1` and `1.0` are the same, and with `unordered` the top level is sorted.
fn canonical(value: &Value, unordered: bool) -> Value {
    match value {
        Value::Number(number) => number.as_f64().into(),
        Value::Object(entries) => entries.iter().map(|(key, value)| (key, canonical(value, false))).collect(),
        Value::Array(items) => {
            let mut items: Vec<_> = items.iter().map(|item| canonical(item, false)).collect();
            items.sort_by_key(|item| unordered.then(|| item.to_string()));
            items.into()
        }
        scalar => scalar.clone(),
    }
}

fn fault(case: &Value) -> Option<String> {
    let text = |field: &str| case[field].as_str();
    let files: Vec<_> = case["files"]
        .as_object()
        .into_iter()
        .flatten()
        .map(|(name, text)| (name.as_str(), text.as_str().unwrap()))
        .collect();
    let args: Vec<_> = case["args"].as_array().unwrap().iter().map(|word| word.as_str().unwrap()).collect();
    let folder = Folder::with(&files);
    let run = folder.run(YJP, &args, text("input").unwrap_or_default());
    let status = case["status"].as_i64().unwrap_or(i64::from(case["json"] == serde_json::json!([])));
    let same_json = |wanted| {
        let unordered = case["unordered"] == true;
        serde_json::from_str(&run.stdout)
            .is_ok_and(|got| canonical(&got, unordered) == canonical(wanted, unordered))
    };
    let is_right = i64::from(run.status) == status
        && (status != 2 || !(run.stderr.is_empty() || run.stderr.contains("Usage:")))
        && text("stdout").is_none_or(|wanted| run.stdout == wanted)
        && text("stderr").is_none_or(|wanted| {
            if wanted.is_empty() { run.stderr.is_empty() } else { run.stderr.contains(wanted) }
        })
        && case.get("json").is_none_or(same_json)
        && case["after"].as_object().into_iter().flatten().all(|(name, text)| *text == folder.read(name));
    (!is_right)
        .then(|| format!("{}: status {}, {:?}, {:?}", case["name"], run.status, run.stdout, run.stderr))
}

macro_rules! suites {
    ($($test:ident $file:literal)*) => {$(
        #[test]
        fn $test() {
            let cases = include_str!(concat!("../cases/", $file, ".jsonl")).lines();
            let faults: Vec<_> = cases.filter_map(|line| fault(&serde_json::from_str(line).unwrap())).collect();
            assert!(faults.is_empty(), "{}", faults.join("\n"));
        }
    )*};
}

suites! {
    brunerd "brunerd"
    check "check"
    checking "checking"
    edit "edit"
    evilmonkey "evilmonkey"
    expressions "expressions"
    extended "extended"
    faults "faults"
    get "get"
    inside "inside"
    jspath "jspath"
    kubectl "kubectl"
    merging "merging"
    nested "nested"
    output "output"
    moving "moving"
    pipeline "pipeline"
    reading "reading"
    regressions "regressions"
    restructure "restructure"
    schema "schema"
    sorting "sorting"
    syntax_tree "syntax-tree"
    templates "templates"
    values "values"
    vmware "vmware"
}
