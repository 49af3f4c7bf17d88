//! Relations over domains of any finite size, as lists of tuples.

/// An element of a finite domain, counted from 0.
pub type Value = u32;

/// A set of tuples of one length, sorted and stored end to end.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Tuples {
    arity: usize,
    /// Kept apart from `values`, since a tuple of arity 0 takes no room there.
    len: usize,
    values: Vec<Value>,
}

impl Tuples {
    /// The set of the `count` tuples that stand end to end in `values`, in any order.
    pub fn from_flat(arity: usize, count: usize, values: &[Value]) -> Tuples {
        debug_assert_eq!(arity * count, values.len());
        let mut rows: Vec<&[Value]> =
            (0..count).map(|row| &values[row * arity..][..arity]).collect();
        rows.sort_unstable();
        rows.dedup();
        Tuples { arity, len: rows.len(), values: rows.concat() }
    }

    pub fn new<T: AsRef<[Value]>>(arity: usize, rows: impl IntoIterator<Item = T>) -> Tuples {
        let mut values = Vec::new();
        let count = rows.into_iter().map(|row| values.extend_from_slice(row.as_ref())).count();
        Tuples::from_flat(arity, count, &values)
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    pub fn get(&self, row: usize) -> &[Value] {
        &self.values[row * self.arity..][..self.arity]
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[Value]> + Clone {
        (0..self.len).map(|row| self.get(row))
    }

    /// The tuples that start with `prefix`.
    pub fn starting_with<'a>(
        &'a self,
        prefix: &[Value],
    ) -> impl ExactSizeIterator<Item = &'a [Value]> + use<'a> {
        let start = self.partition_point(|row| &row[..prefix.len()] < prefix);
        let end = self.partition_point(|row| &row[..prefix.len()] <= prefix);
        (start..end).map(|row| self.get(row))
    }

    pub fn contains(&self, tuple: &[Value]) -> bool {
        let row = self.partition_point(|row| row < tuple);
        row < self.len && self.get(row) == tuple
    }

    /// The tuples cut down to these columns, in this order.
    pub fn select(&self, columns: &[usize]) -> Tuples {
        let cut = self.iter().flat_map(|row| columns.iter().map(move |&column| row[column]));
        Tuples::from_flat(columns.len(), self.len, &cut.collect::<Vec<_>>())
    }

    /// The other tuples over domains of these sizes.
    pub fn complement(&self, sizes: &[Value]) -> Tuples {
        Tuples::new(self.arity, product(sizes).filter(|tuple| !self.contains(tuple)))
    }

    fn partition_point(&self, before: impl Fn(&[Value]) -> bool) -> usize {
        let (mut low, mut high) = (0, self.len);
        while low < high {
            let middle = low + (high - low) / 2;
            if before(self.get(middle)) { low = middle + 1 } else { high = middle }
        }
        low
    }
}

/// The number of tuples over domains of these sizes, or `u64::MAX` if that is less.
pub fn product_size(sizes: &[Value]) -> u64 {
    sizes.iter().fold(1, |count: u64, &size| count.saturating_mul(size.into()))
}

/// All tuples over domains of these sizes, none of them 0, in ascending order.
pub fn product(sizes: &[Value]) -> impl Iterator<Item = Vec<Value>> {
    std::iter::successors(Some(vec![0; sizes.len()]), |tuple| {
        let column = (0..sizes.len()).rev().find(|&column| tuple[column] + 1 < sizes[column])?;
        let mut next = tuple.clone();
        next[column] += 1;
        next[column + 1..].fill(0);
        Some(next)
    })
}
