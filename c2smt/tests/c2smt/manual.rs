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
    for (page, start, least) in [
        ("../docs/c2smt.md", ".", 5),
        ("../docs/c2smt-guide.md", ".", 5),
        ("../docs/c2smt-invariants.md", ".", 5),
        ("../docs/c2smt-reports.md", ".", 3),
        ("README.md", "c2smt", 2),
    ] {
        let text = std::fs::read_to_string(package.join(page)).unwrap();
        let blocks = text.split("```console").skip(1).map(|rest| rest.split("```").next().unwrap());
        let examples: Vec<_> = blocks.flat_map(|block| block.split("\n$ ").skip(1)).collect();
        assert!(examples.len() >= least);
        for example in examples {
            let (command, shown) = example.split_once('\n').unwrap_or((example, ""));
            let printed = folder.shell(&format!("cd {start} && ({command}) 2>&1")).stdout;
            assert_eq!(printed.trim_end(), shown.trim_end(), "{command}");
        }
    }
}
