/* First fit in C: a heuristic that cap-toolkit runs as a program.
 *
 *     cc -O2 -o first_fit examples/first_fit.c
 *     cap-toolkit validate --program "./first_fit {network.col} {plan}"
 *
 * It reads the network as DIMACS, and writes a line for each cell: the cell, and then its channels.
 */
#include <stdio.h>
#include <stdlib.h>

static int cells;
static int *demand;     /* demand[cell], for the cells 1 to n */
static int *separation; /* a square matrix, with the co-site separations on its diagonal */

static int *between(int one, int two) { return &separation[(size_t)one * (cells + 1) + two]; }

static void fail(const char *reason) {
    fprintf(stderr, "first_fit: %s\n", reason); /* the toolkit shows the end of the error output */
    exit(1);
}

static void *zeros(size_t count) {
    void *memory = calloc(count, sizeof(int));
    if (!memory) fail("out of memory");
    return memory;
}

/* The lines are "p band CELLS EDGES", "e CELL CELL SEPARATION", "n CELL DEMAND" and "c COMMENT". */
static void read_network(FILE *file) {
    char line[1000];
    int one, two, value;
    while (fgets(line, sizeof line, file)) {
        if (sscanf(line, "p band %d", &cells) == 1) {
            demand = zeros(cells + 1);
            separation = zeros((size_t)(cells + 1) * (cells + 1));
        } else if (sscanf(line, "e %d %d %d", &one, &two, &value) == 3) {
            *between(one, two) = *between(two, one) = value;
        } else if (sscanf(line, "n %d %d", &one, &value) == 2) {
            demand[one] = value;
        }
    }
    if (!demand) fail("the network is not DIMACS; ask for {network.col}");
}

/* Give each call in turn the lowest channel that is far enough from all earlier calls. */
static void write_plan(FILE *file) {
    int calls = 0, placed = 0;
    for (int cell = 1; cell <= cells; cell++) calls += demand[cell];
    int *cell_of = zeros(calls + 1), *channel_of = zeros(calls + 1);

    for (int cell = 1; cell <= cells; cell++) {
        fprintf(file, "%d", cell);
        for (int call = 0; call < demand[cell]; call++) {
            int channel = 1, earlier = 0;
            while (earlier < placed) {
                int needed = *between(cell, cell_of[earlier]);
                if (abs(channel - channel_of[earlier]) < needed) {
                    channel = channel_of[earlier] + needed;
                    earlier = 0; /* the new channel must be checked against all of them again */
                } else {
                    earlier++;
                }
            }
            cell_of[placed] = cell;
            channel_of[placed++] = channel;
            fprintf(file, " %d", channel);
        }
        fprintf(file, "\n");
    }
}

int main(int argc, char **argv) {
    if (argc != 3) fail("usage: first_fit NETWORK.col PLAN");
    FILE *network = fopen(argv[1], "r"), *plan = fopen(argv[2], "w");
    if (!network || !plan) fail("a file cannot be opened");
    read_network(network);
    write_plan(plan);
    return fclose(plan) != 0;
}
