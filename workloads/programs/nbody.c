/* A star cluster by the method of Barnes and Hut. In each time step the threads build the eight
 * branches of an octree, work out the forces on their own bodies, and move them, with barriers in
 * between. One step is one transaction. */
#include "workloads/programs/common/benchmark.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { AXES = 3, OCTANTS = 8, STEPS = 2, CELLS_PER_BODY = 4, CHECKED_BODIES = 8 };
static const double opening_angle = 0.7, softening = 0.05, time_step = 0.01, world_radius = 4;

static const struct benchmark nbody = {"nbody", "bodies", 1, {96, 1024, 8192}, 16, 1 << 20};

/* A body, or a cell that stands for the bodies within it. */
struct node {
    double position[AXES], mass;
    double width; /* 0 for a body */
    struct node *children[OCTANTS];
};

struct body {
    struct node node;
    double velocity[AXES], acceleration[AXES];
};

struct branch {
    _Alignas(CACHE_LINE) struct node *cells;
    size_t used;
};

struct cluster {
    struct branch branches[OCTANTS];
    struct node root;
    struct body *bodies;
    size_t count;
    unsigned threads;
    pthread_barrier_t barrier;
};

/* Moves `centre` to the centre of the octant that holds the point. */
static unsigned descend(double *centre, double width, const double *point) {
    unsigned octant = 0;
    for (unsigned axis = 0; axis < AXES; axis++) {
        bool above = point[axis] >= centre[axis];
        octant |= (unsigned)above << axis;
        centre[axis] += above ? width / 4 : -width / 4;
    }
    return octant;
}

static void insert(struct cluster *cluster, unsigned top, struct node *body) {
    double centre[AXES] = {0}, width = cluster->root.width;
    if (descend(centre, width, body->position) != top) return;
    struct branch *branch = &cluster->branches[top];
    struct node **slot = &cluster->root.children[top];
    while (*slot) {
        width /= 2;
        if ((*slot)->width == 0) {
            require(branch->used < CELLS_PER_BODY * cluster->count, "the tree fits");
            struct node *cell = &branch->cells[branch->used++];
            double inner[AXES] = {centre[0], centre[1], centre[2]};
            *cell = (struct node){.width = width};
            cell->children[descend(inner, width, (*slot)->position)] = *slot;
            *slot = cell;
        }
        slot = &(*slot)->children[descend(centre, width, body->position)];
    }
    *slot = body;
}

static void weigh(struct node *node) {
    if (!node || node->width == 0) return;
    for (size_t i = 0; i < OCTANTS; i++) {
        struct node *child = node->children[i];
        if (!child) continue;
        weigh(child);
        node->mass += child->mass;
        for (size_t axis = 0; axis < AXES; axis++)
            node->position[axis] += child->mass * child->position[axis];
    }
    for (size_t axis = 0; axis < AXES; axis++) node->position[axis] /= node->mass;
}

static void build_branch(struct cluster *cluster, unsigned top) {
    cluster->branches[top].used = 0;
    cluster->root.children[top] = NULL;
    for (size_t i = 0; i < cluster->count; i++) insert(cluster, top, &cluster->bodies[i].node);
    weigh(cluster->root.children[top]);
}

static void attract(const struct node *node, const double *point, double *acceleration) {
    double offset[AXES], squared = 0;
    for (size_t axis = 0; axis < AXES; axis++) {
        offset[axis] = node->position[axis] - point[axis];
        squared += offset[axis] * offset[axis];
    }
    if (node->width * node->width > opening_angle * opening_angle * squared) {
        for (size_t i = 0; i < OCTANTS; i++)
            if (node->children[i]) attract(node->children[i], point, acceleration);
        return;
    }
    squared += softening * softening;
    double pull = node->mass / (squared * sqrt(squared));
    for (size_t axis = 0; axis < AXES; axis++) acceleration[axis] += pull * offset[axis];
}

static void work(void *context, unsigned thread) {
    struct cluster *cluster = context;
    struct body *first = cluster->bodies + share_start(cluster->count, thread, cluster->threads);
    struct body *end = cluster->bodies + share_start(cluster->count, thread + 1, cluster->threads);
    for (size_t step = 0; step < STEPS; step++) {
        for (struct body *body = first; body < end; body++)
            for (size_t axis = 0; axis < AXES; axis++) {
                body->velocity[axis] += time_step * body->acceleration[axis];
                body->node.position[axis] += time_step * body->velocity[axis];
                body->acceleration[axis] = 0;
            }
        pthread_barrier_wait(&cluster->barrier);
        for (unsigned top = thread; top < OCTANTS; top += cluster->threads)
            build_branch(cluster, top);
        pthread_barrier_wait(&cluster->barrier);
        for (struct body *body = first; body < end; body++)
            attract(&cluster->root, body->node.position, body->acceleration);
        pthread_barrier_wait(&cluster->barrier);
        if (thread == 0) varisim_transaction();
    }
}

/* Compares some of the last forces with the sum over all bodies. */
static void check(const struct cluster *cluster) {
    double error = 0, size = 0;
    for (unsigned i = 0; i < CHECKED_BODIES; i++) {
        const struct body *body = &cluster->bodies[share_start(cluster->count, i, CHECKED_BODIES)];
        double exact[AXES] = {0};
        for (size_t other = 0; other < cluster->count; other++)
            attract(&cluster->bodies[other].node, body->node.position, exact);
        for (size_t axis = 0; axis < AXES; axis++) {
            error += fabs(body->acceleration[axis] - exact[axis]);
            size += fabs(exact[axis]);
        }
    }
    require(error < 0.05 * size, "the forces are within 5% of the direct sum");
}

int main(int count, char **words) {
    struct settings settings = read_settings(&nbody, count, words);
    static struct cluster cluster;
    cluster.count = settings.size;
    cluster.threads = settings.threads;
    /* No body is far enough away for the root to stand for the rest, so it needs no weight. */
    cluster.root.width = 2 * world_radius;
    cluster.bodies = zeroed(cluster.count, sizeof *cluster.bodies);
    for (size_t top = 0; top < OCTANTS; top++)
        cluster.branches[top].cells = zeroed(CELLS_PER_BODY * cluster.count, sizeof(struct node));
    struct random random = random_seeded(1, 0);
    for (struct body *body = cluster.bodies; body < cluster.bodies + cluster.count; body++) {
        body->node.mass = 1 / (double)cluster.count;
        for (size_t axis = 0; axis < AXES; axis++) {
            double first = random_unit(&random);
            body->node.position[axis] = first - random_unit(&random);
            body->velocity[axis] = random_unit(&random) - 0.5;
        }
    }
    pthread_barrier_init(&cluster.barrier, NULL, settings.threads);

    run_region(settings.threads, work, &cluster);
    check(&cluster);
    printf("nbody: %d steps of %zu bodies, checked\n", STEPS, cluster.count);
    return 0;
}
