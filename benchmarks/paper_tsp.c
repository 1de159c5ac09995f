/* The paper's GA over farthest insertion, written by hand: the yardstick for the compiled spec.
 *
 * usage: paper_tsp SEED GENERATIONS WIDTH BETA < (the number of cities, then the distance matrix)
 * prints: evaluations, seconds, the best length, then its tour */
#include <limits.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { POPULATION = 100, REPLACED = 30, MAX_CITIES = 256 };

typedef struct { int key; double priority; } Gene; /* key = phase * n + city */
typedef struct { Gene *genes; int count; long length; } Individual;

static int n, width, dist[MAX_CITIES * MAX_CITIES], tour[MAX_CITIES + 1];
static double beta, mean, scale;
static double priority[MAX_CITIES * MAX_CITIES]; /* the genome being decoded; 0 where it has no gene */
static long evaluations;
static uint64_t state;

static double uniform(void) { /* SplitMix64, mapped into (0, 1) */
    uint64_t z = state += 0x9e3779b97f4a7c15;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
    z = (z ^ z >> 27) * 0x94d049bb133111eb;
    return ((int64_t)((z ^ z >> 31) >> 12) + 0.5) * 0x1p-52;
}

static int below(int limit) { return (int)(uniform() * limit); }

static int by_key(const void *a, const void *b) { return ((const Gene *)a)->key - ((const Gene *)b)->key; }

static int by_length(const void *a, const void *b) {
    long x = ((const Individual *)a)->length, y = ((const Individual *)b)->length;
    return (x > y) - (x < y);
}

/* Merge two sorted runs of genes. On equal keys the first wins. */
static int unite(const Gene *a, int count_a, const Gene *b, int count_b, Gene *out) {
    int i = 0, j = 0, count = 0;
    while (i < count_a && j < count_b) {
        if (a[i].key == b[j].key) j++;
        else out[count++] = a[i].key < b[j].key ? a[i++] : b[j++];
    }
    while (i < count_a) out[count++] = a[i++];
    while (j < count_b) out[count++] = b[j++];
    return count;
}

/* The `width` open cities farthest from the tour, best first, as positions in `open`. */
static int shortlist(const int *open, int open_count, const int *reach, int *top) {
    int count = 0, reaches[MAX_CITIES];
    for (int i = 0; i < open_count; i++) {
        int d = reach[open[i]];
        if (count == width && d <= reaches[count - 1]) continue;
        int at = count < width ? count++ : count - 1;
        for (; at > 0 && reaches[at - 1] < d; at--) reaches[at] = reaches[at - 1], top[at] = top[at - 1];
        reaches[at] = d, top[at] = i;
    }
    return count;
}

/* Put a city where it adds least, and return what it adds. tour[size] repeats the first city. */
static int insert(int city, int size) {
    const int *row = dist + city * n;
    int least = INT_MAX, at = 0;
    for (int i = 0; i < size; i++) {
        int detour = row[tour[i]] + row[tour[i + 1]] - dist[tour[i] * n + tour[i + 1]];
        if (detour < least) least = detour, at = i + 1;
    }
    memmove(tour + at + 1, tour + at, (size + 1 - at) * sizeof *tour);
    tour[at] = city;
    return least;
}

/* Build one tour. Priorities that are asked for and missing are drawn, and join the genome. */
static void evaluate(Individual *one) {
    static Gene drawn[MAX_CITIES * MAX_CITIES];
    int open[MAX_CITIES], anchor[MAX_CITIES], reach[MAX_CITIES], top[MAX_CITIES], drawn_count = 0;
    for (int i = 0; i < one->count; i++) priority[one->genes[i].key] = one->genes[i].priority;
    for (int city = 0; city < n; city++) open[city] = city + 1, anchor[city] = 0, reach[city] = dist[city];
    tour[0] = tour[1] = 0;
    one->length = 0;

    for (int size = 1; size < n; size++) {
        int count = shortlist(open, n - size, reach, top), chosen = 0;
        double least = INFINITY;
        for (int i = 0; i < count; i++) {
            int city = open[top[i]], key = anchor[city] * n + city;
            if (priority[key] == 0) drawn[drawn_count++] = (Gene){key, priority[key] = uniform()};
            double q = beta * priority[key] + (1 - beta) * (0.5 - (reach[city] - mean) * scale);
            if (q < least) least = q, chosen = top[i];
        }
        int city = open[chosen];
        memmove(open + chosen, open + chosen + 1, (n - size - chosen - 1) * sizeof *open);
        one->length += insert(city, size);
        const int *row = dist + city * n;
        for (int other = 0; other < n; other++) {
            int nearer = row[other] < reach[other];
            anchor[other] = nearer ? city : anchor[other];
            reach[other] = nearer ? row[other] : reach[other];
        }
    }

    qsort(drawn, drawn_count, sizeof *drawn, by_key);
    Gene *genes = malloc((one->count + drawn_count + 1) * sizeof *genes);
    one->count = unite(one->genes, one->count, drawn, drawn_count, genes);
    free(one->genes);
    one->genes = genes;
    for (int i = 0; i < one->count; i++) priority[genes[i].key] = 0;
    evaluations++;
}

/* Remove REPLACED individuals: first those that equal the one before them, then the worst. */
static void select_survivors(Individual *population) {
    qsort(population, POPULATION, sizeof *population, by_length);
    int kept = 1;
    for (int i = 1; i < POPULATION; i++) {
        int twin = population[i].length == population[kept - 1].length && i - kept < REPLACED;
        if (twin || kept == POPULATION - REPLACED) free(population[i].genes);
        else population[kept++] = population[i];
    }
}

static Individual cross(const Individual *a, const Individual *b) {
    int head = below(a->count + 1), tail = below(b->count + 1);
    Gene *genes = malloc((head + tail + 1) * sizeof *genes);
    return (Individual){genes, unite(a->genes, head, b->genes + b->count - tail, tail, genes), 0};
}

static int read_matrix(void) {
    if (scanf("%d", &n) != 1 || n < 3 || n > MAX_CITIES) return 0;
    double sum = 0, squares = 0, pairs = n * (n - 1);
    for (int i = 0; i < n * n; i++) {
        if (scanf("%d", dist + i) != 1) return 0;
        sum += dist[i], squares += (double)dist[i] * dist[i];
    }
    mean = sum / pairs;
    scale = 1 / (6 * sqrt(squares / pairs - mean * mean));
    return 1;
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &time);
    return time.tv_sec + 1e-9 * time.tv_nsec;
}

int main(int argc, char **argv) {
    if (argc != 5 || (width = atoi(argv[3])) < 1 || !read_matrix()) {
        fputs("usage: paper_tsp SEED GENERATIONS WIDTH BETA < matrix\n", stderr);
        return 2;
    }
    state = strtoull(argv[1], NULL, 10);
    beta = atof(argv[4]);
    int generations = atoi(argv[2]), survivors = POPULATION - REPLACED;
    static Individual population[POPULATION];

    double started = now();
    for (int i = 0; i < POPULATION; i++) evaluate(population + i);
    for (int generation = 0; generation < generations; generation++) { /* P = 0, so nothing mutates */
        select_survivors(population);
        for (int i = survivors; i < POPULATION; i++) {
            int first = below(survivors), second = (first + 1 + below(survivors - 1)) % survivors;
            population[i] = cross(population + first, population + second);
            evaluate(population + i);
        }
    }
    printf("%ld %f", evaluations, now() - started);

    qsort(population, POPULATION, sizeof *population, by_length);
    evaluate(population); /* builds the best tour again */
    printf(" %ld", population->length);
    for (int i = 0; i < n; i++) printf(" %d", tour[i] + 1);
    puts("");
}
