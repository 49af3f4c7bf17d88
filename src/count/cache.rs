//! The counts of the components that a search has met. Keys are compared whole, so a hit is never wrong.

use dashu_int::IBig;

/// No entry.
const END: u32 = u32::MAX;

struct Entry {
    /// Its place among all that were ever added.
    serial: u64,
    key: std::ops::Range<usize>,
    hash: u32,
    /// The next older entry of its bucket.
    next: u32,
    was_hit: bool,
    count: IBig,
}

/// Entries stand in the order in which they came, so the newest can be taken back.
pub struct Cache {
    entries: Vec<Entry>,
    keys: Vec<u8>,
    buckets: Vec<u32>,
    serial: u64,
    bytes: usize,
    most_bytes: usize,
    /// The key at hand.
    key: Vec<u8>,
}

impl Cache {
    pub fn new(memory: usize) -> Cache {
        // A list that grows is held twice for a moment, and has room to spare.
        let most_bytes = memory / 3;
        let (entries, keys, key) = Default::default();
        Cache { entries, keys, buckets: vec![END; 1 << 8], serial: 0, bytes: 0, most_bytes, key }
    }

    /// Takes ascending lists of positive numbers as the key for the next call. Each is written as its
    /// gaps, seven bits to a byte, and then a 0.
    pub fn set_key(&mut self, lists: [&[u32]; 2]) {
        self.key.clear();
        for list in lists {
            let mut last = 0;
            for &number in list {
                let mut gap = number - std::mem::replace(&mut last, number);
                while gap >= 0x80 {
                    self.key.push(gap as u8 | 0x80);
                    gap >>= 7;
                }
                self.key.push(gap as u8);
            }
            self.key.push(0);
        }
    }

    fn hash(&self) -> u32 {
        (fxhash::hash64(&self.key) >> 32) as u32
    }

    pub fn get(&mut self) -> Option<&IBig> {
        let hash = self.hash();
        let mut at = self.buckets[hash as usize & (self.buckets.len() - 1)];
        while let Some(entry) = self.entries.get(at as usize) {
            if entry.hash == hash && self.keys[entry.key.clone()] == self.key {
                let entry = &mut self.entries[at as usize];
                entry.was_hit = true;
                return Some(&entry.count);
            }
            at = entry.next;
        }
        None
    }

    pub fn insert(&mut self, count: IBig) {
        let (hash, start) = (self.hash(), self.keys.len());
        self.keys.extend_from_slice(&self.key);
        let bucket = hash as usize & (self.buckets.len() - 1);
        let next = std::mem::replace(&mut self.buckets[bucket], self.entries.len() as u32);
        let entry = Entry {
            serial: self.serial,
            key: start..self.keys.len(),
            hash,
            next,
            was_hit: false,
            count,
        };
        (self.serial, self.bytes) = (self.serial + 1, self.bytes + entry.bytes());
        self.entries.push(entry);
        if self.bytes > self.most_bytes {
            self.evict();
        } else if self.entries.len() > self.buckets.len() {
            self.link(4 * self.buckets.len());
        }
    }

    /// A state for [`Cache::go_back`].
    pub fn mark(&self) -> u64 {
        self.serial
    }

    pub fn go_back(&mut self, mark: u64) {
        while let Some(entry) = self.entries.pop_if(|entry| entry.serial >= mark) {
            let bucket = entry.hash as usize & (self.buckets.len() - 1);
            self.buckets[bucket] = entry.next;
            self.keys.truncate(entry.key.start);
            self.bytes -= entry.bytes();
        }
    }

    /// Keeps the newest quarter, and as many of those that were hit since the last time.
    #[cold]
    fn evict(&mut self) {
        let (old, mut at, mut room) = (self.entries.len() * 3 / 4, 0, self.most_bytes / 4);
        let mut end = 0;
        self.entries.retain_mut(|entry| {
            at += 1;
            if at <= old {
                let Some(left) = room.checked_sub(entry.bytes()).filter(|_| entry.was_hit) else {
                    return false;
                };
                room = left;
            }
            self.keys.copy_within(entry.key.clone(), end);
            (entry.key, entry.was_hit) = (end..end + entry.key.len(), false);
            end = entry.key.end;
            true
        });
        self.keys.truncate(end);
        self.bytes = self.entries.iter().map(Entry::bytes).sum();
        self.link(self.buckets.len());
    }

    fn link(&mut self, buckets: usize) {
        self.buckets = vec![END; buckets];
        for (entry, at) in self.entries.iter_mut().zip(0..) {
            entry.next =
                std::mem::replace(&mut self.buckets[entry.hash as usize & (buckets - 1)], at);
        }
    }
}

impl Entry {
    fn bytes(&self) -> usize {
        size_of::<Entry>() + self.key.len() + size_of_val(self.count.as_sign_words().1)
    }
}
