//! The lists of `--freeze` and `--assume`, as an argument and in a file, with names and without.

#![no_main]

use prejudge::Var;
use prejudge::internals::Vocabulary;

const NAMES: [&str; 7] = ["wifi", "Dark mode", "edge(1, 2)", "-x", "c", "größe", "wifi"];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    let argument = str::from_utf8(bytes).ok().filter(|text| !text.starts_with('@'));
    let named = (1..).filter_map(Var::new).zip(NAMES.map(str::to_owned)).collect();
    for vocabulary in [Vocabulary::default(), Vocabulary::with_names(named)] {
        for list in
            argument.map(str::to_owned).into_iter().chain([format!("@{}", file.path().display())])
        {
            let lists = [list];
            let _ = (vocabulary.frozen(&lists, 100), vocabulary.assumed(&lists));
        }
    }
});
