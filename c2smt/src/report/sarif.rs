//! A report in SARIF 2.1.0, which code-scanning services show beside the source.

use std::collections::BTreeSet;
use std::path::Path;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};

use super::{Counterexample, Report, Status, Step, Verdict};
use crate::source::Diagnostic;

const ESCAPED_IN_PATHS: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_');

impl Report {
    /// A SARIF log. Each failure is an error; an undecided run, an unreached assertion or a vacuous proof is a warning.
    pub fn to_sarif(&self) -> String {
        let mut results = Vec::new();
        for property in &self.properties {
            let mut entry = match property.status {
                Some(Status::Failure) => result(&property.class, "error", &property.description, ""),
                Some(Status::Unreached) => result("unreached", "warning", &property.description, " is never reached"),
                _ => continue,
            };
            entry["partialFingerprints"] = json!({ "propertyName/v1": property.name });
            let found = match &self.verdict {
                Verdict::Unsafe(found) if found.name == property.name => Some(found),
                _ => property.counterexample.as_ref(),
            };
            if let Some(found) = found {
                entry["codeFlows"] = code_flows(found);
            }
            results.push(entry);
        }
        if let Verdict::Undecided { reason } = &self.verdict {
            results.push(result("undecided", "warning", reason, ""));
        }
        if self.vacuous == Some(true) {
            results.push(result("vacuous", "warning", &Diagnostic::new("the assumptions exclude every run"), ""));
        }
        log(Some(results), self.warnings.iter().map(|warning| notification("warning", warning)).collect())
    }
}

impl Diagnostic {
    /// A SARIF log of a run that ended with this error.
    pub fn to_sarif(&self) -> String {
        log(None, vec![notification("error", self)])
    }
}

/// A run that broke down has no results, which SARIF tells apart from an empty list.
fn log(results: Option<Vec<Value>>, notifications: Vec<Value>) -> String {
    let rules: BTreeSet<&str> = results.iter().flatten().filter_map(|result| result["ruleId"].as_str()).collect();
    let rules: Vec<Value> = rules.into_iter().map(|id| json!({ "id": id })).collect();
    let mut run = json!({
        "tool": { "driver": { "name": "c2smt", "version": env!("CARGO_PKG_VERSION"), "rules": rules } },
        "invocations": [{ "executionSuccessful": results.is_some(), "toolExecutionNotifications": notifications }],
    });
    if let Some(results) = results {
        run["results"] = results.into();
    }
    let schema = "https://json.schemastore.org/sarif-2.1.0.json";
    format!("{:#}\n", json!({ "$schema": schema, "version": "2.1.0", "runs": [run] }))
}

fn notification(level: &str, about: &Diagnostic) -> Value {
    let locations: Vec<Value> = about.file.iter().zip(about.line).map(|(file, line)| location(file, line)).collect();
    json!({ "level": level, "message": { "text": about.message }, "locations": locations })
}

fn result(rule: &str, level: &str, about: &Diagnostic, remark: &str) -> Value {
    let mut result =
        notification(level, &Diagnostic { message: format!("{}{remark}", about.message), ..about.clone() });
    result["ruleId"] = rule.into();
    result
}

/// A path under the current folder is given relative to it, since that is how services find it in a repository.
fn location(file: &str, line: u32) -> Value {
    let (path, here) = (Path::new(file), std::env::current_dir().unwrap_or_default());
    let path = path.strip_prefix(&here).or_else(|_| path.strip_prefix(".")).unwrap_or(path);
    let scheme = if path.is_absolute() { "file://" } else { "" };
    let uri = format!("{scheme}{}", utf8_percent_encode(&path.to_string_lossy(), ESCAPED_IN_PATHS));
    json!({ "physicalLocation": { "artifactLocation": { "uri": uri }, "region": { "startLine": line.max(1) } } })
}

fn code_flows(found: &Counterexample) -> Value {
    let flow_step = |file: &str, line, text: String| {
        let mut location = location(file, line);
        location["message"] = json!({ "text": text });
        json!({ "location": location })
    };
    let of_step = |step: &Step| flow_step(&step.file, step.line, step.to_string());
    let Diagnostic { file, line, message, .. } = &found.property;
    let end = file.iter().zip(*line).map(|(file, line)| flow_step(file, line, message.clone()));
    let steps: Vec<Value> = found.inputs.iter().chain(&found.slice).map(of_step).chain(end).collect();
    json!([{ "threadFlows": [{ "locations": steps }] }])
}
