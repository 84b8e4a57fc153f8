//! Runs each `console` example of the manual, and compares what it prints.

use std::path::Path;

use crate::support::Folder;

#[test]
fn the_examples_print_what_the_manual_shows() {
    let package = Path::new(env!("CARGO_MANIFEST_DIR"));
    let folder = Folder::new();
    for example in std::fs::read_dir(package.join("examples")).unwrap().map(Result::unwrap) {
        folder.write(
            &format!("c2smt/examples/{}", example.file_name().display()),
            std::fs::read(example.path()).unwrap(),
        );
    }
    let manual = std::fs::read_to_string(package.join("../docs/c2smt.md")).unwrap();
    let blocks = manual.split("```console").skip(1).map(|rest| rest.split("```").next().unwrap());
    let examples: Vec<_> = blocks.flat_map(|block| block.split("\n$ ").skip(1)).collect();
    assert!(examples.len() >= 5);
    for example in examples {
        let (command, shown) = example.split_once('\n').unwrap_or((example, ""));
        assert_eq!(folder.shell(&format!("({command}) 2>&1")).stdout.trim_end(), shown.trim_end(), "{command}");
    }
}
