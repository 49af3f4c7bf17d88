//! The order in which the sweep takes the columns. Each open row lengthens every counter.

use std::collections::VecDeque;

use super::Network;

/// The columns that are compared to choose the next. One long row brings any number of them near.
const MOST_COMPARED: usize = 1000;

/// Always the column that leaves the fewest rows open, as far as that can be seen from those open.
pub fn column_order(network: &Network) -> impl Iterator<Item = usize> {
    let rows_of = |column: usize| {
        network.columns[column].lits.iter().filter_map(|lit| network.row_of.get(lit).copied())
    };
    let mut columns_of = vec![Vec::new(); network.rows.len()];
    for column in 0..network.columns.len() {
        rows_of(column).for_each(|row| columns_of[row].push(column));
    }
    // For each row, its columns that are still to come. A column is near once one of its rows is open.
    let mut left: Vec<usize> = columns_of.iter().map(Vec::len).collect();
    let (mut near, mut is_near): (VecDeque<usize>, _) =
        (VecDeque::new(), vec![false; network.columns.len()]);
    let mut unreached = 0..network.columns.len();
    std::iter::from_fn(move || {
        // A column opens the rows of which it is the first, and closes those of which it is the last.
        let growth =
            |row: usize| i32::from(left[row] == columns_of[row].len()) - i32::from(left[row] == 1);
        let best = (0..near.len().min(MOST_COMPARED))
            .min_by_key(|&at| rows_of(near[at]).map(growth).sum::<i32>());
        let column = best
            .and_then(|at| near.remove(at))
            .or_else(|| unreached.find(|&column| !is_near[column]))?;
        is_near[column] = true;
        for row in rows_of(column) {
            if left[row] == columns_of[row].len() {
                let is_new = |&&other: &&usize| !std::mem::replace(&mut is_near[other], true);
                near.extend(columns_of[row].iter().filter(is_new));
            }
            left[row] -= 1;
        }
        Some(column)
    })
}
