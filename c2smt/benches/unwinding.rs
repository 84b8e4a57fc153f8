//! Time and script size against the bound. The throughput, in iterations a second, stays level if growth is linear.

use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};

const PROGRAM: &str = "
unsigned nondet_unsigned(void);
int main(void) {
  unsigned n = nondet_unsigned(), sum = 0;
  for (unsigned i = 0; i < n; i++) {
    unsigned x = nondet_unsigned();
    if (x < 100) sum += x;
    assert(sum <= 100 * (i + 1));
  }
  assert(sum != 12345);
}";

fn unwinding(criterion: &mut Criterion) {
    let folder = tempfile::tempdir().expect("a scratch folder");
    // A `.i` file skips the preprocessor, whose start-up would hide the growth.
    let path = folder.path().join("loop.i");
    std::fs::write(&path, PROGRAM).expect("a scratch file");
    let mut group = criterion.benchmark_group("unwind");
    for unwind in [100, 300, 1000] {
        let mut options = c2smt::Options::new([&path]);
        options.unwind = Some(unwind);
        let size = || c2smt::translate(&options).expect("the program is supported").text.len();
        println!("--unwind {unwind}: {} bytes", size());
        group.throughput(Throughput::Elements(unwind.into()));
        group.bench_function(BenchmarkId::from_parameter(unwind), |bencher| bencher.iter(size));
    }
    group.finish();
}

criterion_group!(benches, unwinding);
criterion_main!(benches);
