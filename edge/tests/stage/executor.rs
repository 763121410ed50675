//! Tasks on one thread. The next to run is picked by the seed, and time passes only when none can.

use std::cell::{Cell, RefCell};
use std::future::poll_fn;
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::task::{Context, Poll, Wake, Waker};

use edge::time::{Millis, earliest};
use fastrand::Rng;

/// Tasks that end together, as those of a Durable Object do when it crashes.
#[derive(Clone, Default)]
pub struct Life(std::rc::Rc<Cell<bool>>);

impl Life {
    pub fn end(&self) {
        self.0.set(true);
    }

    pub fn is_over(&self) -> bool {
        self.0.get()
    }
}

struct Task {
    future: Pin<Box<dyn Future<Output = ()>>>,
    life: Life,
    woken: Arc<Flag>,
    deadline: Option<Millis>,
}

struct Flag(AtomicBool);

impl Wake for Flag {
    fn wake(self: Arc<Self>) {
        self.0.store(true, Relaxed);
    }
}

pub struct Executor {
    now: Cell<Millis>,
    tasks: RefCell<Vec<Task>>,
    /// The earliest moment that the running task waits for.
    deadline: Cell<Option<Millis>>,
    order: RefCell<Rng>,
}

impl Executor {
    pub fn new(now: Millis, order: Rng) -> Self {
        Self {
            now: Cell::new(now),
            tasks: RefCell::default(),
            deadline: Cell::new(None),
            order: RefCell::new(order),
        }
    }

    pub fn now(&self) -> Millis {
        self.now.get()
    }

    pub fn spawn(&self, task: impl Future<Output = ()> + 'static) {
        self.spawn_in(&Life::default(), task);
    }

    pub fn spawn_in(&self, life: &Life, task: impl Future<Output = ()> + 'static) {
        self.tasks.borrow_mut().push(Task {
            future: Box::pin(task),
            life: life.clone(),
            woken: Arc::new(Flag(AtomicBool::new(true))),
            deadline: None,
        });
    }

    pub async fn sleep_until(&self, moment: Millis) {
        poll_fn(|_| self.poll_until(moment)).await;
    }

    pub fn poll_until(&self, moment: Millis) -> Poll<()> {
        if self.now() >= moment {
            return Poll::Ready(());
        }
        self.deadline
            .set(earliest([self.deadline.get(), Some(moment)]));
        Poll::Pending
    }

    /// Runs one task up to its next `await`. False if none can run by `limit`.
    pub fn step(&self, limit: Millis) -> bool {
        self.drop_tasks(|task| task.life.is_over());
        let Some(mut task) = self.next_task(limit) else {
            return false;
        };
        task.woken.0.store(false, Relaxed);
        let waker = Waker::from(task.woken.clone());
        let poll = task.future.as_mut().poll(&mut Context::from_waker(&waker));
        task.deadline = self.deadline.take();
        if poll.is_pending() {
            self.tasks.borrow_mut().push(task);
        }
        true
    }

    /// Runs all that is due within `span`, and leaves the clock at its end.
    pub fn run_for(&self, span: Millis) {
        let limit = self.now() + span;
        while self.step(limit) {}
        self.now.set(limit);
    }

    /// Tasks hold the stage that holds them, so nothing is freed without this.
    pub fn clear(&self) {
        self.drop_tasks(|_| true);
    }

    fn drop_tasks(&self, is_over: impl Fn(&Task) -> bool) {
        let mut tasks = self.tasks.borrow_mut();
        tasks.retain(|task| !is_over(task));
    }

    fn next_task(&self, limit: Millis) -> Option<Task> {
        let mut tasks = self.tasks.borrow_mut();
        let due = |task: &Task| {
            let is_woken = task.woken.0.load(Relaxed);
            is_woken.then(|| self.now()).or(task.deadline)
        };
        let next = earliest(tasks.iter().map(due)).filter(|next| *next <= limit)?;
        let is_ready = |task: &Task| due(task) == Some(next);
        let ready = tasks.iter().filter(|task| is_ready(task)).count();
        let chosen = self.order.borrow_mut().usize(..ready);
        let place = (0..tasks.len())
            .filter(|place| is_ready(&tasks[*place]))
            .nth(chosen)?;
        self.now.set(next);
        Some(tasks.swap_remove(place))
    }
}
