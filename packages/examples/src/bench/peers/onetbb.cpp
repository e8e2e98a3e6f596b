// The benchmark's rows in C++, serially and with oneTBB.
// Usage: onetbb ROW [THREADS]. It runs the serial code unless it is given a number of threads.
// It is a remote contender: timing/remote.ts has the protocol, and timing/block.ts the rhythm.
#include <algorithm>
#include <chrono>
#include <cstdint>
#include <functional>
#include <iostream>
#include <map>
#include <numeric>
#include <random>
#include <string>
#include <vector>

#include <tbb/tbb.h>

using Values = std::vector<double>;

struct Contest {
  Values initial;
  std::function<void(Values&)> serial, parallel;
};

// The same loop written twice: `run` gets a function that calls a body for each index.
template <typename Run>
Contest bothWays(Values initial, Run run) {
  auto plain = [](int from, int to, auto body) { for (int i = from; i < to; i++) body(i); };
  auto parallel = [](int from, int to, auto body) { tbb::parallel_for(from, to, body); };
  return {initial, [=](Values& out) { run(out, plain); }, [=](Values& out) { run(out, parallel); }};
}

Values numbers(int length, int period) {
  Values values(length);
  for (int i = 0; i < length; i++) values[i] = (i % period) / 8.0;
  return values;
}

bool isPrime(int candidate) {
  for (int divisor = 2; divisor * divisor <= candidate; divisor++) {
    if (candidate % divisor == 0) return false;
  }
  return candidate >= 2;
}

Contest primes(int limit) {
  auto count = [](tbb::blocked_range<int> range, int total) {
    for (int i = range.begin(); i < range.end(); i++) total += isPrime(i);
    return total;
  };
  tbb::blocked_range<int> all(0, limit);
  return {{0}, [=](Values& out) { out[0] = count(all, 0); },
          [=](Values& out) { out[0] = tbb::parallel_reduce(all, 0, count, std::plus<int>()); }};
}

Contest mandelbrot(int size) {
  return bothWays(Values(size * size), [=](Values& out, auto loop) {
    loop(0, size, [&](int y) {
      for (int x = 0; x < size; x++) {
        double real = 3.0 * x / size - 2.1, imaginary = 2.5 * y / size - 1.25, a = 0, b = 0;
        int steps = 0;
        for (; steps < 500 && a * a + b * b <= 4; steps++) {
          double nextA = a * a - b * b + real;
          b = 2 * a * b + imaginary;
          a = nextA;
        }
        out[y * size + x] = steps;
      }
    });
  });
}

Contest matrix(int size) {
  Values left = numbers(size * size, 13), right = numbers(size * size, 17);
  return bothWays(Values(size * size), [=](Values& out, auto loop) {
    loop(0, size, [&](int row) {
      for (int inner = 0; inner < size; inner++) {
        double factor = left[row * size + inner];
        for (int x = 0; x < size; x++) out[row * size + x] += factor * right[inner * size + x];
      }
    });
  });
}

Contest add(int length) {
  Values a = numbers(length, 13), b = numbers(length, 17);
  return bothWays(Values(length), [=](Values& c, auto loop) {
    loop(0, length, [&](int i) { c[i] = a[i] + b[i]; });
  });
}

Contest tinyLoops(int calls) {
  return bothWays(Values(100), [=](Values& out, auto loop) {
    for (int call = 0; call < calls; call++) loop(0, 100, [&](int i) { out[i] += i; });
  });
}

double orbit(int start, int steps) {
  double x = (start % 97) / 100.0 + 0.01;
  for (int step = 0; step < steps; step++) x = 3.9 * x * (1 - x);
  return x;
}

Contest lateCost(int length) {
  return bothWays(Values(length), [=](Values& out, auto loop) {
    loop(0, length, [&](int i) { out[i] = orbit(i, i < length / 10 * 9 ? 1 : 3000); });
  });
}

Contest nested(int size) {
  return bothWays(Values(size * size), [=](Values& out, auto loop) {
    loop(0, size, [&](int y) {
      loop(0, size, [&](int x) { out[y * size + x] = orbit(x + y, 100); });
    });
  });
}

Contest stencil(int size) {
  return bothWays(numbers(2 * size * size, 13), [=](Values& both, auto loop) {
    for (int step = 0; step < 1000; step++) {
      double *from = &both[step % 2 * size * size], *to = &both[(1 - step % 2) * size * size];
      loop(1, size - 1, [&](int y) {
        for (int at = y * size + 1; at < (y + 1) * size - 1; at++) {
          to[at] = (from[at - 1] + from[at + 1] + from[at - size] + from[at + size]) / 4;
        }
      });
    }
  });
}

int placements(int all, int columns, int left, int right) {
  int count = columns == all;
  for (int free = all & ~(columns | left | right); free != 0; free &= free - 1) {
    int square = free & -free;
    count += placements(all, columns | square, (left | square) << 1, (right | square) >> 1);
  }
  return count;
}

void place(tbb::combinable<int>& total, int size, int row, int columns, int left, int right) {
  if (row == 3) return void(total.local() += placements((1 << size) - 1, columns, left, right));
  tbb::parallel_for(0, size, [&](int column) {
    int square = 1 << column;
    if (square & (columns | left | right)) return;
    place(total, size, row + 1, columns | square, (left | square) << 1, (right | square) >> 1);
  });
}

Contest queens(int size) {
  return {{0}, [=](Values& out) { out[0] = placements((1 << size) - 1, 0, 0, 0); },
          [=](Values& out) {
            tbb::combinable<int> total([] { return 0; });
            place(total, size, 0, 0, 0, 0);
            out[0] = total.combine(std::plus<int>());
          }};
}

int serialFibonacci(int n) { return n < 2 ? n : serialFibonacci(n - 1) + serialFibonacci(n - 2); }

int fibonacci(int n) {
  if (n < 2) return n;
  int a, b;
  tbb::parallel_invoke([&] { a = fibonacci(n - 1); }, [&] { b = fibonacci(n - 2); });
  return a + b;
}

Contest forks(int n) {
  return {{0}, [=](Values& out) { out[0] = serialFibonacci(n); },
          [=](Values& out) { out[0] = fibonacci(n); }};
}

Contest tinyTasks(int count) {
  return {Values(count), [](Values& out) { std::iota(out.begin(), out.end(), 0); },
          [=](Values& out) {
            tbb::task_group group;
            for (int i = 0; i < count; i++) group.run([&out, i] { out[i] = i; });
            group.wait();
          }};
}

Contest sorting(int length) {
  Values input(length);
  std::generate(input.begin(), input.end(), std::mt19937(1));
  return {input, [](Values& out) { std::sort(out.begin(), out.end()); },
          [](Values& out) { tbb::parallel_sort(out.begin(), out.end()); }};
}

double timeBlock(const std::function<void(Values&)>& run, Values& out, int runs) {
  auto started = std::chrono::steady_clock::now();
  for (int left = runs; left > 0; left--) run(out);
  std::chrono::duration<double, std::milli> elapsed = std::chrono::steady_clock::now() - started;
  return elapsed.count() / runs;
}

int main(int count, char** arguments) {
  std::map<std::string, std::function<Contest()>> rows = {
      {"primes-3m", [] { return primes(3000000); }},
      {"primes-100k", [] { return primes(100000); }},
      {"primes-20k", [] { return primes(20000); }},
      {"primes-7k", [] { return primes(7000); }},
      {"mandelbrot", [] { return mandelbrot(1000); }},
      {"matrix", [] { return matrix(750); }},
      {"tiny-loop", [] { return tinyLoops(1000); }},
      {"vector-add", [] { return add(10000000); }},
      {"short-add", [] { return add(200000); }},
      {"late-cost", [] { return lateCost(100000); }},
      {"nested", [] { return nested(500); }},
      {"stencil", [] { return stencil(512); }},
      {"queens-small", [] { return queens(13); }},
      {"queens", [] { return queens(14); }},
      {"fibonacci", [] { return forks(32); }},
      {"tiny-tasks", [] { return tinyTasks(1000000); }},
      {"sort", [] { return sorting(4000000); }},
  };
  Contest contest = rows.at(arguments[1])();
  bool isParallel = count > 2;
  tbb::global_control threads(tbb::global_control::max_allowed_parallelism,
                              isParallel ? std::stoi(arguments[2]) : 1);
  Values out, expected = contest.initial;
  contest.serial(expected);
  std::cout << "ready" << std::endl;
  for (int runs; std::cin >> runs;) {
    out = contest.initial;
    double milliseconds = timeBlock(isParallel ? contest.parallel : contest.serial, out, runs);
    if (out != expected) return 1;
    std::cout << milliseconds << std::endl;
  }
}
