//! The rows of `--set help`.

use super::Tunable;

const MANY: usize = 1_000_000_000;
/// The largest budget in millions of steps, and the largest factor on a count of literals.
const UNITS: usize = 1_000_000;
/// The most variables in the operands of one operation on diagrams, which bounds the depth of its recursion.
pub const WIDEST_DIAGRAM: usize = 3000;

tunables! {
    schedule_literals "schedule.literals" 4_000_000, 1..=MANY,
        "Budgets double as the input grows to this many literals, and grow further only where they pay"
    schedule_large "schedule.large" 4_000_000, 0..=MANY,
        "Beyond this many literals, peeks and the searches for structure and parities start with an excerpt"
    schedule_price "schedule.price" 300, 0..=1_000_000,
        "A budget on a large formula grows while each literal taken off costs at most this many steps"
    schedule_rounds "schedule.rounds" 3, 0..=100,
        "The costly passes run in at most this many rounds"
    schedule_gain "schedule.gain" 5, 0..=100,
        "A round of the costly passes is repeated if it takes off this percentage of the literals"
    cheap_steps "cheap.steps" 10_000_000, 0..=MANY,
        "A call of units, pure or equivalence may take this many steps, beside those for each literal"
    cheap_price "cheap.price" 30, 0..=UNITS,
        "A call of units, pure or equivalence may take this many steps for each literal"
    equivalence_pause "equivalence.pause" 8, 0..=1000,
        "After a long search for equivalences that finds none, other passes work this many times as long"
    cnf_sweep "cnf.sweep" 4, 0..=UNITS,
        "Setting the variables of a CNF in order may take this many million steps"
    cnf_tighten "cnf.tighten" 4, 0..=UNITS,
        "Each of tying twins and striking guards in a CNF may take this many million steps"
    cnf_parity "cnf.parity" 100, 0..=UNITS,
        "The first Gaussian elimination on a CNF may take this many million steps"
    cnf_counting "cnf.counting" 100, 0..=UNITS,
        "The first counting on a CNF may take this many million steps"
    cnf_sums "cnf.sums" 60, 0..=UNITS,
        "Summing the inequalities of a CNF may take this many million steps"
    cnf_circuit "cnf.circuit" 60, 0..=UNITS,
        "Sweeping the circuit of a CNF may take this many million steps"
    cnf_sat "cnf.sat" 2, 0..=UNITS,
        "The first SAT call on a CNF may take this many million steps"
    cnf_symmetry "cnf.symmetry" 600, 0..=UNITS,
        "Breaking the symmetries of a CNF may take this many million steps"
    cnf_hidden_symmetry "cnf.hidden-symmetry" 200, 0..=UNITS,
        "Breaking the symmetries behind the encoded counts of a CNF may take this many million steps"
    cnf_peek_values "cnf.peek-values" 20, 0..=UNITS,
        "Peeking at the domains of a CNF may take this many million steps"
    cnf_judge_values "cnf.judge-values" 10, 0..=UNITS,
        "Each kind of judgement on the domains of a CNF may take this many million steps"
    cnf_spare "cnf.spare" 40, 0..=UNITS,
        "Finding the domains that elimination is to spare in a CNF may take this many million steps"
    cnf_chains "cnf.chains" 100, 0..=UNITS,
        "Writing the large at-most-ones of a CNF as chains may take this many million steps"
    cnf_judge "cnf.judge" 1, 0..=UNITS,
        "Each first attempt to decide a CNF on diagrams may take this many million steps"
    cnf_gates "cnf.gates" 4, 0..=UNITS,
        "Merging gates in the first round on a CNF may take this many million steps"
    cnf_peek "cnf.peek" 4, 0..=UNITS,
        "Peeking in the first round on a CNF may take this many million steps"
    cnf_eliminate "cnf.eliminate" 100, 0..=UNITS,
        "Removing variables and blocked clauses in the first round on a CNF may take this many million steps"
    cnf_vivify "cnf.vivify" 4, 0..=UNITS,
        "Vivifying in the first round on a CNF may take this many million steps"
    cnf_late_parity "cnf.late-parity" 20, 0..=UNITS,
        "The last Gaussian elimination on a CNF may take this many million steps"
    cnf_walk "cnf.walk" 4, 0..=UNITS,
        "Each local search on a CNF may take this many million steps"
    cnf_late_judge "cnf.late-judge" 2, 0..=UNITS,
        "The last attempt to decide a CNF on diagrams may take this many million steps"
    cnf_late_sat "cnf.late-sat" 12, 0..=UNITS,
        "The last SAT call on a CNF may take this many million steps"
    qbf_xor_lines "qbf.xor-lines" 100, 0..=UNITS,
        "Gaussian elimination on a QBF with XOR lines may take this many million steps"
    qbf_structure "qbf.structure" 2, 0..=UNITS,
        "Each pass on the parities, counts and domains of a QBF may take this many million steps"
    qbf_sat "qbf.sat" 2, 0..=UNITS,
        "The first pair of SAT calls on a QBF may take this many million steps"
    qbf_narrow "qbf.narrow" 1, 0..=UNITS,
        "The attempt to decide a QBF in a narrow order may take this many million steps"
    qbf_judge "qbf.judge" 3, 0..=UNITS,
        "The first attempt to decide a QBF on wide diagrams may take this many million steps"
    qbf_gates "qbf.gates" 10, 0..=UNITS,
        "Merging gates at the start of the first round on a QBF may take this many million steps"
    qbf_peek "qbf.peek" 15, 0..=UNITS,
        "Peeking at the start of the first round on a QBF may take this many million steps"
    qbf_outward "qbf.outward" 5, 0..=UNITS,
        "Moving variables outward in the first round on a QBF may take this many million steps"
    qbf_eliminate "qbf.eliminate" 50, 0..=UNITS,
        "Removing variables and blocked clauses in the first round on a QBF may take this many million steps"
    qbf_vivify "qbf.vivify" 8, 0..=UNITS,
        "Vivifying in the first round on a QBF may take this many million steps"
    qbf_qrat "qbf.qrat" 12, 0..=UNITS,
        "Removing QRAT clauses in the first round on a QBF may take this many million steps"
    qbf_eliminate_again "qbf.eliminate-again" 20, 0..=UNITS,
        "Removing variables again at the end of the first round on a QBF may take this many million steps"
    qbf_late_sat "qbf.late-sat" 16, 0..=UNITS,
        "The pair of SAT calls after the rounds on a QBF may take this many million steps"
    qbf_walk "qbf.walk" 1, 0..=UNITS,
        "Local search on a QBF may take this many million steps"
    qbf_late_judge "qbf.late-judge" 24, 0..=UNITS,
        "The attempt on diagrams after the rounds on a QBF may take this many million steps"
    qbf_other_orders "qbf.other-orders" 6, 0..=UNITS,
        "Trying the remaining orders of diagrams on a QBF may take this many million steps"
    qbf_symmetry "qbf.symmetry" 4, 0..=UNITS,
        "Breaking the symmetries of a QBF may take this many million steps"
    qbf_remainder_walk "qbf.remainder-walk" 3, 0..=UNITS,
        "Local search on a QBF with no universal left may take this many million steps"
    qbf_remainder_sat "qbf.remainder-sat" 40, 0..=UNITS,
        "The SAT call on a QBF with no universal left may take this many million steps"
    qbf_unprotected "qbf.unprotected" 8, 0..=UNITS,
        "Removing the QRAT literals that a map could not restore may take this many million steps"
    loosen_steps "loosen.steps" 120, 0..=UNITS,
        "The elimination that may add clauses to a QBF may take this many million steps"
    loosen_tidy "loosen.tidy" 15, 0..=UNITS,
        "Each of vivifying and eliminating after clauses were added to a QBF may take this many million steps"
    loosen_qrat "loosen.qrat" 10, 0..=UNITS,
        "Removing QRAT clauses after clauses were added to a QBF may take this many million steps"
    loosen_literals "loosen.literals" 60_000, 0..=MANY,
        "Elimination may add clauses to a QBF of up to this many literals"
    loosen_excess "loosen.excess" 128, 0..=100_000,
        "Elimination may add up to this many clauses to a QBF for each variable"
    loosen_slack "loosen.slack" 2, 1..=MANY,
        "After elimination has added clauses, an expansion is kept if it adds one literal in this many"
    subsume_steps "subsume.steps" 12, 0..=UNITS,
        "A call of subsumption may take this many million steps"
    subsume_forward "subsume.forward" 100, 0..=MANY,
        "A clause that subsumes a new one is looked for in occurrence lists of up to this length"
    subsume_backward "subsume.backward" 1000, 0..=MANY,
        "The clauses that one subsumes are looked for in occurrence lists of up to this length"
    subsume_patience "subsume.patience" 5000, 1..=MANY,
        "Subsumption skips its backlog once each change has cost more than this many steps"
    peek_length "peek.length" 256, 2..=MANY,
        "Clauses of up to this length propagate in a peek"
    peek_alone "peek.alone" 200_000, 0..=MANY,
        "Peeks start more threads after this many steps"
    judge_width "judge.width" 10, 1..=20,
        "A narrow order of elimination, and a judgement on domains, may relate this many variables"
    judge_diagram_width "judge.diagram-width" 3000, 1..=WIDEST_DIAGRAM,
        "A judgement that is held as a diagram may relate this many variables"
    judge_outlook "judge.outlook" 4, 1..=MANY,
        "An elimination by judgements ends once it looks like needing this many times its steps"
    judge_small "judge.small" 1000, 0..=MANY,
        "A judgement of up to this many nodes or tuples does not make an elimination look too long"
    judge_part_clauses "judge.part-clauses" 64, 1..=MANY,
        "Independent parts share one attempt on diagrams while they have at most this many clauses"
    judge_parts "judge.parts" 16, 1..=1000,
        "Independent parts share one attempt on diagrams while they hold at most one clause in this many"
    judge_tie_length "judge.tie-length" 24, 2..=1000,
        "Clauses of up to this length draw their variables together in a diagram's order"
    judge_order_rounds "judge.order-rounds" 30, 0..=1000,
        "For a diagram's order, variables are pulled to the centres of their clauses this many times"
    judge_proof "judge.proof" 700_000, 0..=MANY,
        "The proof of an elimination on diagrams may have this many nodes and combinations of nodes"
    judge_tuples "judge.tuples" 20_000, 1..=1_000_000,
        "A judgement on domains may have this many tuples"
    judge_neighbourhood "judge.neighbourhood" 256, 1..=1_000_000,
        "The variables around a domain are judged together while they have at most this many tuples"
    values_steps "values.steps" 200, 0..=UNITS,
        "Rewriting the variables that are written in bits may take this many million steps"
    values_share "values.share" 50, 0..=101,
        "Variables that are found in bits are rewritten if they hold this percentage of the Booleans"
    values_pairs "values.pairs" 8, 0..=MANY,
        "A variable's values get literals if they form at most this many pairs for each of its clauses"
    recognise_total "recognise.total" 50, 0..=UNITS,
        "Recognising the constraints of a CNF may take this many million steps"
    recognise_literals "recognise.literals" 2_000_000, 0..=MANY,
        "Constraints are recognised in a formula of up to this many literals"
    recognise_steps "recognise.steps" 3_000_000, 0..=MANY,
        "Each way to group clauses may spend this many steps in vain, beside those for each literal"
    recognise_price "recognise.price" 8, 0..=UNITS,
        "Each way to group clauses may spend this many steps in vain for each literal"
    recognise_group "recognise.group" 500, 0..=UNITS,
        "Reading a group may take this many steps for each of its literals and each variable of its rim"
    recognise_proof "recognise.proof" 500_000_000, 0..=MANY,
        "Projecting groups once more for a proof may take this many steps"
    structure_steps "structure.steps" 8_000_000, 0..=MANY,
        "A search for domains and counts may take this many steps, beside those for each literal"
    structure_price "structure.price" 40, 0..=UNITS,
        "A search for domains and counts may take this many steps for each literal"
    structure_change "structure.change" 25, 0..=MANY,
        "Domains and counts are searched for again once the changes pass this percentage of the clauses"
    structure_patience "structure.patience" 3, 0..=1_000_000,
        "A search for structure may spend this many steps in vain for each literal"
    structure_bound "structure.bound" 8, 1..=64,
        "At-most-k constraints are looked for up to this k"
    structure_share "structure.share" 10, 0..=101,
        "Domains or counts are worth reasoning on if they hold this percentage of the variables"
    structure_size "structure.size" 10, 0..=MANY,
        "One count is worth reasoning on if it has this many literals"
    parity_length "parity.length" 10, 1..=16,
        "Parities that are written out as clauses are found on up to this many variables"
    parity_density "parity.density" 16, 0..=1000,
        "Equations are packed into bits once they hold one in this many of the variables"
    parity_share "parity.share" 75, 0..=101,
        "A large formula is searched for parities if they make up this percentage of an excerpt's literals"
    counting_chain "counting.chain" 32, 4..=MANY,
        "The pairs of an at-most-one become a chain from this many literals on"
    counting_sums "counting.sums" 3_000_000, 0..=MANY,
        "The search for a contradictory sum may take this many steps, beside those for each term"
    counting_price "counting.price" 20_000, 0..=UNITS,
        "The search for a contradictory sum may take this many steps for each term of a wide count"
    counting_patience "counting.patience" 100, 0..=UNITS,
        "In the patience for choosing rows and columns, a counted literal weighs this many others"
    symmetry_rounds "symmetry.rounds" 12, 0..=1000,
        "Breaking symmetry, counting and peeking take turns at most this many times"
    symmetry_counting "symmetry.counting" 60, 0..=UNITS,
        "Counting after a round of breaking symmetry may take this many million steps"
    symmetry_peek "symmetry.peek" 10, 0..=UNITS,
        "Peeking after a round of breaking symmetry may take this many million steps"
    symmetry_literals "symmetry.literals" 200_000, 0..=MANY,
        "A formula with no domains is searched for symmetries if it has at most this many literals"
    symmetry_hashing "symmetry.hashing" 3, 0..=100,
        "Literals are told apart by this many rounds of hashing before symmetries are searched for"
    symmetry_failures "symmetry.failures" 16, 1..=1_000_000,
        "The search for one symmetry ends after this many wrong guesses"
    symmetry_depth "symmetry.depth" 500, 0..=1000,
        "The search for one symmetry may single out this many pairs of literals at a time"
    symmetry_steps "symmetry.steps" 40_000_000, 0..=MANY,
        "Breaking symmetry ends after this many steps, unless it has fixed variables"
    symmetry_reward "symmetry.reward" 15_000_000, 0..=MANY,
        "Breaking symmetry earns this many further steps for each percent of the variables that it fixes"
    symmetry_gain "symmetry.gain" 3, 0..=100,
        "Counts stay written out if symmetries then fix this percentage of the variables"
    symmetry_orbit "symmetry.orbit" 256, 2..=1_000_000,
        "Symmetries put at most this many literals in order at a time"
    symmetry_share "symmetry.share" 20, 0..=1_000_000,
        "Symmetries get ordering clauses if in sum they move this percentage of the variables"
    proof_steps "proof.steps" 12_000_000, 0..=MANY,
        "Parities, counting, symmetries, constants and judgements on domains may add this many proof steps"
    blocked_partners "blocked.partners" 2000, 0..=MANY,
        "A literal with up to this many resolution partners is tested for being blocked"
    blocked_trial "blocked.trial" 2, 0..=UNITS,
        "On a large formula, a search for blocked clauses after one that did not pay may take this many million steps"
    eliminate_occurrences "eliminate.occurrences" 200, 0..=MANY,
        "A variable is eliminated only if its rarer literal is in at most this many clauses"
    eliminate_common "eliminate.common" 4000, 0..=MANY,
        "A variable is eliminated only if its commoner literal is in at most this many clauses"
    eliminate_length "eliminate.length" 64, 1..=MANY,
        "A resolvent may have this many literals, or as many as its longer parent"
    eliminate_longest "eliminate.longest" 1000, 1..=MANY,
        "A parent's length allows a resolvent at most this many literals"
    gates_candidates "gates.candidates" 64, 0..=10_000,
        "The search for a definition looks at up to this many clauses of a variable"
    gates_inputs "gates.inputs" 8, 0..=16,
        "A definition that is no common gate may have this many inputs"
    gates_share "gates.share" 50, 0..=101,
        "A formula is swept if this percentage of its variables are the outputs of gates"
    gates_twins "gates.twins" 5, 0..=101,
        "A circuit is swept if this percentage of its gates seem to equal another"
    gates_patience "gates.patience" 15_000_000, 0..=MANY,
        "Sweeping may spend this many steps in vain"
    gates_call "gates.call" 500_000, 0..=MANY,
        "The SAT calls on one pair of nodes may take this many steps"
    gates_steps "gates.steps" 1000, 0..=MANY,
        "The search for a definition that is no common gate may take this many steps"
    vivify_length "vivify.length" 200, 2..=MANY,
        "Clauses of up to this length are vivified"
    qrat_partners "qrat.partners" 200, 0..=MANY,
        "A QRAT pivot may have this many resolution partners"
    qrat_length "qrat.length" 200, 2..=MANY,
        "Clauses of up to this length, covered literals included, are tested for QRAT"
    count_model "count.model" 12, 0..=UNITS,
        "The first search for a model for a counter may take this many million steps"
    count_peek "count.peek" 20, 0..=UNITS,
        "Each round of peeks for a counter may take this many million steps"
    count_gates "count.gates" 60, 0..=UNITS,
        "Each search for counted variables that gates define may take this many million steps"
    count_constants "count.constants" 150, 0..=UNITS,
        "The SAT calls that look for constants for a counter may take this many million steps"
    count_support "count.support" 150, 0..=UNITS,
        "The SAT calls that look for defined variables may take this many million steps"
    count_patience "count.patience" 15, 0..=100,
        "The SAT calls for constants or definitions may spend this percentage of their steps in vain"
    count_call "count.call" 300_000, 0..=MANY,
        "One SAT call for a constant or a definition may take this many steps, beside those for a model"
    count_vivify "count.vivify" 30, 0..=UNITS,
        "Each round of vivifying for a counter may take this many million steps"
    count_eliminate "count.eliminate" 50, 0..=UNITS,
        "Each elimination of defined and uncounted variables may take this many million steps"
    count_excess "count.excess" 16, 0..=100_000,
        "For a counter, elimination may add up to this many clauses for each variable"
    count_widening "count.widening" 15, 0..=MANY,
        "For a counter, an elimination is taken back if it adds more than this percentage to the width"
    count_width "count.width" 10, 0..=UNITS,
        "Each estimate of the width for a counter may take this many million steps"
    count_parts "count.parts" 120, 0..=UNITS,
        "Counting whole parts for a counter may take this many million steps"
    count_order "count.order" 100_000_000, 0..=MANY,
        "The search for a narrow order of one part may take this many steps"
    count_entries "count.entries" 1000, 0..=UNITS,
        "A part goes straight to tables if they have at most this many entries for each variable"
    count_tree "count.tree" 100, 0..=MANY,
        "In the choice of a variable to branch on, a tree decomposition has this weight"
    csp_peek "csp.peek" 60, 0..=UNITS,
        "Arc consistency and peeks on a constraint problem may take this many million steps"
    csp_judge "csp.judge" 20, 0..=UNITS,
        "Judgements on a constraint problem may take this many million steps"
    functions_sweep "functions.sweep" 200_000_000, 0..=MANY,
        "Merging the equal gates of a strategy may take this many steps"
    functions_smaller "functions.smaller" 100, 0..=UNITS,
        "A race for a smaller strategy may take this many million steps"
    functions_race "functions.race" 3000, 0..=UNITS,
        "If a refutation gives no strategy, a race for one may take this many million steps"
    refine_expansion "refine.expansion" 1, 0..=1000,
        "In the race, expansion gets this many times its usual share of the steps"
    refine_search "refine.search" 1, 0..=1000,
        "In the race, the search that learns clauses and cubes gets this many times its usual share of the steps"
    refine_short "refine.short" 8, 0..=UNITS,
        "The short race of the QBF procedures may take this many million steps"
    refine_simplified "refine.simplified" 4, 0..=UNITS,
        "The race of the QBF procedures on the simplified formula may take this many million steps"
    refine_last "refine.last" 60, 0..=UNITS,
        "The race of the QBF procedures on the formula that is about to be written may take this many million steps"
    refine_long "refine.long" 56, 0..=UNITS,
        "The long race of the QBF procedures on a deep prefix may take this many million steps"
    refine_long_shallow "refine.long-shallow" 120, 0..=UNITS,
        "The long race of the QBF procedures on a shallow prefix may take this many million steps"
    refine_shallow "refine.shallow" 3, 0..=MANY,
        "A prefix of up to this many blocks counts as shallow"
    refine_literals "refine.literals" 2_000_000, 0..=MANY,
        "A QBF of up to this many literals is kept as it was read for the QBF procedures"
    refine_early "refine.early" 40_000, 0..=MANY,
        "A QBF with more literals than this gets the long race before the costly passes"
    refine_proof "refine.proof" 8, 0..=1000,
        "The proof of what the QBF procedures decide may take this many times their steps"
    refine_slice "refine.slice" 1_048_576, 1..=MANY,
        "A QBF procedure plays for at least this many steps before the next has its turn"
    refine_inprocess "refine.inprocess" 500_000_000, 0..=MANY,
        "In a race of more steps than this, the SAT solvers simplify their own clauses"
    refine_foresight "refine.foresight" 30, 0..=MANY,
        "On up to this many blocks, each player of the abstraction gets a copy of the matrix"
    extract_steps "extract.steps" 5000, 0..=MANY,
        "The search for a variable's definition in the circuit of a QBF may take this many steps"
    extract_guess "extract.guess" 300, 0..=MANY,
        "The guess whether a variable of a QBF has a definition may take this many steps"
    extract_failures "extract.failures" 8, 0..=1000,
        "After this many searches in vain for its definition, a variable gets only a last one"
    extract_share "extract.share" 90, 0..=101,
        "A QBF's circuit is looked for in a second order if the first defines less than this percentage"
    expand_steps "expand.steps" 150, 0..=UNITS,
        "Expanding universals may take this many million steps"
    expand_attempts "expand.attempts" 3, 0..=UNITS,
        "Each attempt to decide a QBF after an expansion may take this many million steps"
    expand_factor "expand.factor" 4, 1..=1000,
        "Expansion may try formulas of this many times the formula's size"
    expand_literals "expand.literals" 20_000, 0..=MANY,
        "Expansion may try this many literals beyond what its factor allows"
    expand_slack "expand.slack" 8, 1..=MANY,
        "An expansion is kept if it adds at most one literal in this many"
    expand_patience "expand.patience" 4, 1..=MANY,
        "Expansion gives up after this many steps in a row that do not pay"
    expand_few "expand.few" 6, 0..=MANY,
        "Expansion goes on, whether it pays or not, while at most this many universals are left"
    expand_many "expand.many" 5000, 0..=MANY,
        "Expansion is not tried on more universals than this"
    expand_visits "expand.visits" 4, 1..=1000,
        "A call of expansion may look at each clause this many times, on average"
}

/// Keys of earlier releases that steer nothing any more. Scripts may still set them.
pub const RETIRED: &[&str] = &[
    "judge.occurrences",
    "judge.links",
    "judge.scopes",
    "judge.group-width",
    "judge.group-size",
    "judge.clauses",
];
