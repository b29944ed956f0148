//! Lets the runs on one instance share their passes over its dense matrices.
//!
//! A product with one vector waits for memory, and one with many does not. So each run is a
//! coroutine, which hands in its vector at a product and pauses. Once all have paused, those that
//! wait for the most wanted matrix get their products in one pass, and go on. Switching coroutines
//! takes 20 ns, where switching threads takes as long as the whole product with 200,000 entries.
//!
//! A run's result does not depend on the runs that it met; see `Tiles`.

use super::Output;
use super::tiles::Tiles;
use corosensei::stack::DefaultStack;
use corosensei::{Coroutine, CoroutineResult, Yielder};
use faer::{MatMut, MatRef};
use monobench_methods::kernels::Vector;
use std::cell::{Cell, RefCell};
use std::ptr::NonNull;
use std::sync::OnceLock;
use std::time::Instant;

/// As much as a thread has.
const STACK_BYTES: usize = 2 << 20;
/// A smaller matrix stays in the nearest caches, and a thinner one is hardly more than its vectors.
const LEAST_ENTRIES: usize = 100 * 100;
const LEAST_SIDE: usize = 16;
/// From this size a product mostly waits for memory, and two clock reads add under 1% to it.
const LARGE_ENTRIES: usize = 1 << 17;
/// A matrix of up to this size stays in the last cache. So many runs then keep the arithmetic busy,
/// and more would only crowd each other's vectors out.
const CACHED_ENTRIES: usize = 1 << 20;
const SEATS_IF_CACHED: usize = 12;
/// No further run begins while those under way have matrices of their own with so many entries.
const MOST_OWN_ENTRIES: usize = 1 << 18;
/// About the most by which sharing speeds such a product up.
const GREATEST_GAIN: usize = 4;

#[derive(Clone, Copy, PartialEq)]
struct MatrixId {
    address: usize,
    entries: usize,
}

/// How to pause the code that is running, if it may pause.
type Pause = Option<NonNull<Yielder<(), MatrixId>>>;

/// The products that this thread's runs are waiting for.
#[derive(Default)]
struct Desk {
    /// For each matrix, the vectors that were handed in, end to end.
    inputs: Vec<(MatrixId, Vec<f64>)>,
    /// A list that has been served, kept for its memory.
    spare: Vec<f64>,
    /// The products of the last pass, each on whole cache lines.
    outputs: Vector,
}

thread_local! {
    static DESK: RefCell<Desk> = RefCell::default();
    /// The time of this thread's large products that could have been shared.
    static WAITING_SECONDS: Cell<f64> = const { Cell::new(0.0) };
    /// The entries of all dense matrices that this thread has built.
    static BUILT_ENTRIES: Cell<usize> = const { Cell::new(0) };
    static PAUSE: Cell<Pause> = const { Cell::new(None) };
}

/// Does `work` as code that cannot pause, and puts back what was there, also after a panic.
fn without_pause<R>(work: impl FnOnce() -> R) -> R {
    struct Restore(Pause);
    impl Drop for Restore {
        fn drop(&mut self) {
            PAUSE.set(self.0);
        }
    }
    let _restore = Restore(PAUSE.take());
    work()
}

/// As a [`OnceLock`], whose value is computed without pausing, as another run would wait for it for ever.
pub(crate) struct Once<T>(OnceLock<T>);

impl<T> Once<T> {
    pub fn new() -> Self {
        Self(OnceLock::new())
    }

    pub fn from(value: T) -> Self {
        Self(value.into())
    }

    pub fn get_or_init(&self, make: impl FnOnce() -> T) -> &T {
        self.0.get_or_init(|| {
            let before = WAITING_SECONDS.get();
            let value = without_pause(make);
            WAITING_SECONDS.set(before);
            value
        })
    }
}

pub(super) fn is_worth_sharing((rows, columns): (usize, usize)) -> bool {
    rows * columns >= LEAST_ENTRIES && rows.min(columns) >= LEAST_SIDE
}

pub(super) fn is_sharing() -> bool {
    PAUSE.get().is_some()
}

/// Does a `product` that is not shared, and notes its time for [`with_estimate`].
#[inline]
pub(super) fn alone((rows, columns): (usize, usize), product: impl FnOnce()) {
    let is_large = rows * columns >= LARGE_ENTRIES && is_worth_sharing((rows, columns));
    let began = is_large.then(Instant::now);
    product();
    if let Some(began) = began {
        WAITING_SECONDS.set(WAITING_SECONDS.get() + began.elapsed().as_secs_f64());
    }
}

pub(super) fn note_built((rows, columns): (usize, usize)) {
    BUILT_ENTRIES.set(BUILT_ENTRIES.get() + rows * columns);
}

/// Does `work`, and counts the entries of the dense matrices that it builds.
fn with_built_entries<R>(work: impl FnOnce() -> R) -> (R, usize) {
    let before = BUILT_ENTRIES.get();
    (work(), BUILT_ENTRIES.get() - before)
}

/// Does `run` alone, and estimates the seconds that so many `seats` would have saved it.
pub fn with_estimate<R>(seats: usize, run: impl FnOnce() -> R) -> (R, f64) {
    WAITING_SECONDS.set(0.0);
    let (result, own_entries) = with_built_entries(run);
    let gain = if own_entries < LARGE_ENTRIES { seats.min(GREATEST_GAIN) } else { 1 };
    (result, WAITING_SECONDS.get() * (1.0 - 1.0 / gain as f64))
}

fn padded(rows: usize) -> usize {
    rows.next_multiple_of(8)
}

impl Desk {
    /// Returns how many vectors were there before.
    fn hand_in(&mut self, id: MatrixId, x: &[f64]) -> usize {
        let place = self.inputs.iter().position(|(known, _)| *known == id).unwrap_or_else(|| {
            self.inputs.push((id, std::mem::take(&mut self.spare)));
            self.inputs.len() - 1
        });
        let inputs = &mut self.inputs[place].1;
        inputs.extend_from_slice(x);
        inputs.len() / x.len() - 1
    }

    fn serve(&mut self, id: MatrixId, matrix: &Tiles) {
        let (rows, columns) = matrix.shape();
        let place = self.inputs.iter().position(|(known, _)| *known == id);
        let (_, mut inputs) = self.inputs.swap_remove(place.expect("a vector was handed in"));
        // faer adds in another order for a single vector.
        let count = (inputs.len() / columns).max(2);
        inputs.resize(count * columns, 0.0);
        if self.outputs.len() < count * padded(rows) {
            self.outputs = Vector::zeros(count * padded(rows));
        }
        let outputs = &mut self.outputs[..count * padded(rows)];
        matrix.multiply(
            MatRef::from_column_major_slice(&inputs, columns, count),
            MatMut::from_column_major_slice_mut(outputs, padded(rows), count).subrows_mut(0, rows),
        );
        inputs.clear();
        self.spare = inputs;
    }
}

/// Pauses until the runs that wait for this matrix have their turn.
#[allow(unsafe_code)]
fn wait_for(id: MatrixId) {
    let yielder = PAUSE.get().expect("only a coroutine shares");
    // SAFETY: `PAUSE` names a yielder only while its own coroutine runs, on whose stack it lives.
    without_pause(|| unsafe { yielder.as_ref() }.suspend(id));
}

/// The product of `matrix` with `x`. Only if [`is_sharing`].
pub(super) fn multiply(matrix: &Tiles, x: &[f64], output: Output, out: &mut [f64]) {
    assert_eq!(matrix.shape(), (out.len(), x.len()), "the vectors do not fit the matrix");
    let id = MatrixId { address: std::ptr::from_ref(matrix).addr(), entries: out.len() * x.len() };
    let turn = DESK.with_borrow_mut(|desk| desk.hand_in(id, x));
    wait_for(id);
    DESK.with_borrow_mut(|desk| {
        // Runs go on in the order in which they came, so the first makes the pass for all.
        if turn == 0 {
            desk.serve(id, matrix);
        }
        let product = &desk.outputs[turn * padded(out.len())..][..out.len()];
        match output {
            Output::Set => out.copy_from_slice(product),
            Output::Add => out.iter_mut().zip(product).for_each(|(out, entry)| *out += entry),
            Output::SubtractFrom(b) => {
                out.iter_mut().zip(b).zip(product).for_each(|((out, b), entry)| *out = b - entry);
            }
        }
    });
}

struct Run<R> {
    coroutine: Coroutine<(), MatrixId, R, DefaultStack>,
    /// Of the dense matrices that it has built.
    own_entries: usize,
}

/// The runs under way on one thread.
struct Room<R> {
    /// For each matrix, those that wait for it, in the order in which they came.
    queues: Vec<(MatrixId, Vec<Run<R>>)>,
    spare_stacks: Vec<DefaultStack>,
}

impl<R> Room<R> {
    fn has_free_seat(&self, seats: usize) -> bool {
        let runs = || self.queues.iter().flat_map(|(_, queue)| queue);
        let is_cached = self.queues.iter().all(|(id, _)| id.entries <= CACHED_ENTRIES);
        let seats = if is_cached { seats.min(SEATS_IF_CACHED) } else { seats };
        runs().count() < seats
            && runs().map(|run| run.own_entries).sum::<usize>() < MOST_OWN_ENTRIES
    }

    /// Continues `run` until it pauses or ends.
    fn advance(&mut self, mut run: Run<R>) -> Option<R> {
        let (state, built) = with_built_entries(|| without_pause(|| run.coroutine.resume(())));
        run.own_entries += built;
        match state {
            CoroutineResult::Return(result) => {
                self.spare_stacks.push(run.coroutine.into_stack());
                return Some(result);
            }
            CoroutineResult::Yield(id) => {
                match self.queues.iter_mut().find(|(known, _)| *known == id) {
                    Some((_, queue)) => queue.push(run),
                    None => self.queues.push((id, vec![run])),
                }
            }
        }
        None
    }

    /// Serving that one first lets runs that are out of step catch up with each other.
    fn take_longest_queue(&mut self) -> Option<Vec<Run<R>>> {
        let places = (0..self.queues.len()).rev();
        let longest = places.max_by_key(|&place| self.queues[place].1.len())?;
        Some(self.queues.remove(longest).1)
    }
}

/// Does the `runs` on this thread, up to `seats` at a time, and passes each one's result to `finish`.
///
/// A run must hold no lock across a product. It has a stack of its own, which confuses code that
/// measures the thread's, as Python and some parsers do. Such work belongs in `runs` and `finish`.
#[allow(unsafe_code)]
pub fn together<R>(
    seats: usize,
    mut runs: impl Iterator<Item = impl FnOnce() -> R>,
    mut finish: impl FnMut(R),
) -> std::io::Result<()> {
    let mut room = Room { queues: Vec::new(), spare_stacks: Vec::new() };
    DESK.take();
    loop {
        while room.has_free_seat(seats)
            && let Some(run) = runs.next()
        {
            let stack =
                room.spare_stacks.pop().map_or_else(|| DefaultStack::new(STACK_BYTES), Ok)?;
            let body = move |yielder: &Yielder<(), MatrixId>, ()| {
                PAUSE.set(Some(yielder.into()));
                run()
            };
            // SAFETY: the coroutine ends or is dropped in this function, and so before all that it borrows.
            let coroutine = unsafe { Coroutine::with_stack_unchecked(stack, body) };
            room.advance(Run { coroutine, own_entries: 0 }).into_iter().for_each(&mut finish);
        }
        let Some(queue) = room.take_longest_queue() else { return Ok(()) };
        queue.into_iter().filter_map(|run| room.advance(run)).for_each(&mut finish);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linear::{LinearOperator, Matrix};
    use crate::random::Random;
    use monobench_methods::Halt;
    use monobench_methods::kernels::{distance, norm};

    /// Each run multiplies by the matrix and its transpose in turn, for a length of its own.
    fn ends(matrix: &Matrix, runs: u64, seats: Option<usize>) -> Vec<Vec<f64>> {
        let (rows, columns) = matrix.shape();
        let run = |run: u64| {
            let mut x = Random::for_instance(run).normals(columns).to_vec();
            let b = Random::for_run(run).normals(rows).to_vec();
            let mut y = vec![0.0; rows];
            for _ in 0..1 + run % 3 {
                matrix.apply(&x, Output::SubtractFrom(&b), &mut y);
                matrix.apply_transpose(&y, Output::Add, &mut x);
                (0..run % 2).for_each(|_| matrix.apply_transpose(&y, Output::Set, &mut x));
            }
            x
        };
        let Some(seats) = seats else { return (0..runs).map(run).collect() };
        let mut ends = vec![Vec::new(); runs as usize];
        let runs = (0..runs).map(|index| move || (index as usize, run(index)));
        together(seats, runs, |(index, x)| ends[index] = x).unwrap();
        ends
    }

    #[test]
    fn a_product_has_the_same_bits_in_any_company() {
        let mut random = Random::for_instance(0);
        for (rows, columns) in
            [(100, 100), (16, 625), (627, 17), (97, 513), (200, 511), (1031, 1025)]
        {
            let entries = random.normals(rows * columns);
            let matrix = Matrix::from_fn(rows, columns, |i, j| entries[i * columns + j]);
            let lone = ends(&matrix, 50, Some(1));
            for seats in [2, 3, 5, 8, 13, 48] {
                assert!(ends(&matrix, 50, Some(seats)) == lone, "{rows} × {columns}, {seats}");
            }
            let usual = ends(&matrix, 50, None);
            assert_ne!(usual, lone, "no product was shared");
            assert!(usual.iter().zip(&lone).all(|(a, b)| distance(a, b) <= 1e-13 * norm(a)));
        }
    }

    #[test]
    fn runs_with_large_matrices_of_their_own_go_one_by_one() {
        let most_at_once = |order: usize| {
            let under_way = Cell::new(0);
            let run = || {
                under_way.set(under_way.get() + 1);
                let own = Matrix::from_fn(order, order, |_, _| 1.0);
                own.apply(&vec![1.0; order], Output::Set, &mut vec![0.0; order]);
                under_way.replace(under_way.get() - 1)
            };
            let mut most = 0;
            together(4, std::iter::repeat_n(run, 9), |count| most = count.max(most)).unwrap();
            most
        };
        assert_eq!([100, 600].map(most_at_once), [4, 1]);
    }

    #[test]
    fn a_panic_and_a_lazy_norm_hold_up_no_other_run() {
        let matrix = Matrix::from_fn(100, 100, |i, j| f64::from(i == j));
        let run = |index: usize| {
            for step in 0..3 {
                matrix.apply(&[1.0; 100], Output::Set, &mut [0.0; 100]);
                assert!(matrix.norm() >= 1.0 && (index, step) != (0, 1));
            }
        };
        let mut ends = Vec::new();
        let runs = (0..4).map(|index| move || Halt::catch(|| run(index)).is_ok());
        together(4, runs, |is_sound| ends.push((is_sound, is_sharing()))).unwrap();
        assert_eq!(ends, [(false, false), (true, false), (true, false), (true, false)]);
    }
}
