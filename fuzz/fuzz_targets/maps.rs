//! Maps. One that is read is written back, and extends an answer.

#![no_main]

use prejudge::{Answer, Map, Verdict};
use prejudge_fuzz::source;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // A map gets the checksum that it needs, which no mutation would find.
    let sealed = [bytes, format!("end {:08x}\n", crc32fast::hash(bytes)).as_bytes()].concat();
    for map in [bytes, &sealed].into_iter().filter_map(|text| Map::read(source(text)).ok()) {
        let mut text = Vec::new();
        map.write(&mut text).unwrap();
        assert_eq!(Map::read(source(&text)).unwrap(), map);
        if map.original_size().0 < 1 << 16 {
            for verdict in [Verdict::True, Verdict::False] {
                let answer = map.extend(&Answer::new(verdict, Vec::new()));
                let _ = answer.map(|answer| map.write_answer(&answer, &mut text));
            }
        }
    }
});
