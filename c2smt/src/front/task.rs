//! Reads SV-COMP task files, which name a program's files, its data model and the properties to check.

use std::path::{Path, PathBuf};

use yaml_rust2::{Yaml, YamlLoader};

use super::text;
use crate::options::{DataModel, Options};
use crate::source::Diagnostic;

/// The name of the file of the one property that is supported.
const UNREACH_CALL: &str = "unreach-call.prp";

/// `options`, with each task among its files replaced by what that says.
pub fn with_tasks_read(options: &Options) -> Result<Options, Diagnostic> {
    let mut read = Options { files: Vec::new(), ..options.clone() };
    for path in &options.files {
        if path.extension().is_some_and(|extension| extension == "yml" || extension == "yaml") {
            add_task(&mut read, path).map_err(|cause| Diagnostic::new(format!("{}: {cause}", path.display())))?;
        } else {
            read.files.push(path.clone());
        }
    }
    Ok(read)
}

fn read_text(path: &Path) -> Result<String, String> {
    let bytes = std::fs::read(path).map_err(|error| format!("cannot be read: {error}"))?;
    Ok(String::from_utf8_lossy(&text::normalized(&bytes)).into_owned())
}

fn add_task(options: &mut Options, path: &Path) -> Result<(), String> {
    let documents = YamlLoader::load_from_str(&read_text(path)?).map_err(|error| format!("not YAML: {error}"))?;
    let (task, folder) = (documents.first().unwrap_or(&Yaml::Null), path.parent().unwrap_or(Path::new("")));
    let inputs = task["input_files"].as_vec().map_or(std::slice::from_ref(&task["input_files"]), Vec::as_slice);
    let inputs: Option<Vec<PathBuf>> = inputs.iter().map(|file| Some(folder.join(file.as_str()?))).collect();
    options.files.extend(inputs.filter(|files| !files.is_empty()).ok_or("`input_files` names no file")?);

    if let Some(language) = task["options"]["language"].as_str().filter(|&language| language != "C") {
        return Err(format!("the language {language} is not supported"));
    }
    options.data_model = match (task["options"]["data_model"].as_str(), options.data_model) {
        (None, given) => given,
        (Some("LP64"), DataModel::Lp64) => DataModel::Lp64,
        (Some("ILP32"), DataModel::Lp64 | DataModel::Ilp32) => DataModel::Ilp32,
        (Some(model @ ("LP64" | "ILP32")), _) => {
            return Err(format!("its data model {model} is not that of the flags"));
        }
        (Some(model), _) => return Err(format!("the data model {model} is not supported")),
    };

    let mut properties =
        task["properties"].as_vec().into_iter().flatten().filter_map(|own| own["property_file"].as_str());
    let property = properties.find(|file| Path::new(file).ends_with(UNREACH_CALL));
    let property = property.ok_or(format!("it has no property {UNREACH_CALL}, and no other is supported"))?;
    // A task is often copied without its properties, whose names say enough.
    if let Ok(statement) = read_text(&folder.join(property)) {
        let entry = entry_function(&statement).ok_or(format!("{property} is not about a call of reach_error"))?;
        entry.clone_into(&mut options.function);
    }
    Ok(())
}

/// `main`, from `CHECK( init(main()), LTL(G ! call(reach_error())) )`.
fn entry_function(statement: &str) -> Option<&str> {
    let (entry, formula) = statement.split_once("init(")?.1.split_once('(')?;
    let formula: String = formula.split_whitespace().collect();
    let is_error = |name: &&str| formula == format!(")),LTL(G!call({name}())))");
    ["reach_error", "__VERIFIER_error"].iter().any(is_error).then_some(entry.trim())
}
