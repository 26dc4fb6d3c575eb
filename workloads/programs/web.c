/* A web server. One thread accepts requests and a pool of workers answers them, from a shared
 * cache or else from disk. Few documents are popular, and a few are very long. One answer is one
 * transaction. */
#include "workloads/programs/common/queue.h"

#include <math.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/queue.h>

enum { FEW_DOCUMENTS = 64, MANY_DOCUMENTS = 2048, LEAST_WORDS = 128, MOST_WORDS = 32768 };
enum { REQUEST_SIZE = 256, SEGMENT_WORDS = 180, LOG_SIZE = 1024, LOG_LINE = 128 };

static const struct benchmark web = {"web", "requests", 4, {120, 3000, 60000}, 1, 100000000};

struct document {
    size_t start, words; /* within the disk, where word i holds the number i */
    uint64_t *body;      /* NULL unless it is cached */
    unsigned readers;
    TAILQ_ENTRY(document) recency;
};

struct server {
    struct queue requests;
    struct document *documents;
    size_t document_count, request_count, cache_limit;
    int disk, log;
    _Alignas(CACHE_LINE) pthread_mutex_t cache_lock;
    TAILQ_HEAD(, document) cached; /* least recently used first */
    size_t cached_words;
    _Alignas(CACHE_LINE) atomic_size_t answered, words_asked, words_sent, log_size;
};

static void accept_requests(struct server *server) {
    struct random random = random_seeded(1, 1);
    for (size_t i = 0; i < server->request_count; i++) {
        /* Zipf's law: the logarithm of the rank is uniform. */
        size_t rank = (size_t)pow((double)server->document_count, random_unit(&random)) - 1;
        char *request = zeroed(REQUEST_SIZE, 1);
        strcpy(request, "GET /pages/");
        char *rest = request + strlen(request);
        for (size_t digit = 1000; digit; digit /= 10) *rest++ = (char)('0' + rank / digit % 10);
        strcpy(rest, ".html HTTP/1.1\r\nHost: shop.example\r\nUser-Agent: reader/1.0\r\n"
                     "Accept: text/html\r\nConnection: keep-alive\r\n\r\n");
        server->words_asked += server->documents[rank].words;
        queue_put(&server->requests, request);
    }
    queue_finish(&server->requests);
}

static size_t parse_request(char *request, const char **agent) {
    char *rest = NULL, *end = NULL, *line = strtok_r(request, "\r\n", &rest);
    require(strncmp(line, "GET /pages/", strlen("GET /pages/")) == 0, "the request is a GET");
    size_t number = strtoul(line + strlen("GET /pages/"), &end, 10);
    require(strcmp(end, ".html HTTP/1.1") == 0, "the request names a page");
    while ((line = strtok_r(NULL, "\r\n", &rest))) {
        char *value = strchr(line, ':');
        *value++ = '\0';
        if (strcasecmp(line, "user-agent") == 0) *agent = value + strspn(value, " ");
    }
    return number;
}

static void evict(struct server *server) {
    struct document *next = TAILQ_FIRST(&server->cached);
    for (struct document *victim = NULL;
         server->cached_words > server->cache_limit && (victim = next);) {
        next = TAILQ_NEXT(victim, recency);
        if (victim->readers) continue;
        TAILQ_REMOVE(&server->cached, victim, recency);
        server->cached_words -= victim->words;
        free(victim->body);
        victim->body = NULL;
    }
}

/* The disk is read without the lock, so two workers may fetch the same document. */
static const uint64_t *open_document(struct server *server, struct document *document) {
    uint64_t *fetched = NULL;
    pthread_mutex_lock(&server->cache_lock);
    document->readers++;
    if (!document->body) {
        pthread_mutex_unlock(&server->cache_lock);
        fetched = malloc(document->words * sizeof *fetched);
        require(fetched, "there is memory");
        read_at(server->disk, fetched, document->words * sizeof *fetched,
                document->start * sizeof *fetched);
        pthread_mutex_lock(&server->cache_lock);
    }
    if (document->body) {
        TAILQ_REMOVE(&server->cached, document, recency);
        free(fetched);
    } else {
        document->body = fetched;
        server->cached_words += document->words;
    }
    TAILQ_INSERT_TAIL(&server->cached, document, recency);
    evict(server);
    pthread_mutex_unlock(&server->cache_lock);
    return document->body;
}

static void close_document(struct server *server, struct document *document) {
    pthread_mutex_lock(&server->cache_lock);
    document->readers--;
    pthread_mutex_unlock(&server->cache_lock);
}

/* Copies and sums the body a segment at a time, as a network stack does. */
static void send_document(struct server *server, struct document *document) {
    const uint64_t *body = open_document(server, document);
    uint64_t segment[SEGMENT_WORDS], sum = 0;
    snprintf((char *)segment, sizeof segment,
             "HTTP/1.1 200 OK\r\nContent-Type: text/html\r\nContent-Length: %zu\r\nETag: "
             "\"%zx\"\r\n\r\n",
             document->words * sizeof *body, document->start);
    for (size_t sent = 0; sent < document->words; sent += SEGMENT_WORDS) {
        size_t words =
            document->words - sent < SEGMENT_WORDS ? document->words - sent : SEGMENT_WORDS;
        memcpy(segment, body + sent, words * sizeof *body);
        for (size_t i = 0; i < words; i++) sum += segment[i];
    }
    close_document(server, document);
    require(2 * sum == document->words * (2 * document->start + document->words - 1),
            "the body is that of the page asked for");
    server->words_sent += document->words;
}

static void flush_log(struct server *server, const char *log, size_t *used) {
    if (*used) write_at(server->log, log, *used, atomic_fetch_add(&server->log_size, *used));
    *used = 0;
}

static void answer_requests(struct server *server) {
    char log[LOG_SIZE];
    size_t used = 0;
    for (char *request = NULL; (request = queue_take(&server->requests)); free(request)) {
        const char *agent = "-";
        size_t number = parse_request(request, &agent);
        send_document(server, &server->documents[number]);
        used +=
            (size_t)snprintf(log + used, LOG_LINE, "%zu \"GET /pages/%04zu.html\" 200 %zu \"%s\"\n",
                             server->answered++, number, server->documents[number].words, agent);
        if (used + LOG_LINE > LOG_SIZE) flush_log(server, log, &used);
        varisim_transaction();
    }
    flush_log(server, log, &used);
}

static void work(void *context, unsigned thread) {
    if (thread == 0)
        accept_requests(context);
    else
        answer_requests(context);
}

/* Lengths follow a Pareto distribution. The cache starts with the most popular documents. */
static void publish(struct server *server) {
    struct random random = random_seeded(1, 0);
    size_t words = 0;
    server->documents = zeroed(server->document_count, sizeof *server->documents);
    for (size_t i = 0; i < server->document_count; i++) {
        double length = fmin(LEAST_WORDS / pow(random_unit(&random), 1 / 1.2), MOST_WORDS);
        server->documents[i] = (struct document){.start = words, .words = (size_t)length};
        words += server->documents[i].words;
    }
    uint64_t *image = zeroed(words, sizeof *image);
    for (size_t i = 0; i < words; i++) image[i] = i;
    write_at(server->disk, image, words * sizeof *image, 0);
    free(image);
    server->cache_limit = words / 3;
    for (size_t i = server->document_count / 4; i--;) {
        open_document(server, &server->documents[i]);
        close_document(server, &server->documents[i]);
    }
}

int main(int count, char **words) {
    struct settings settings = read_settings(&web, count, words);
    static struct server server = {.cache_lock = PTHREAD_MUTEX_INITIALIZER};
    server.request_count = settings.size;
    server.document_count = settings.size <= web.sizes[0] ? FEW_DOCUMENTS : MANY_DOCUMENTS;
    server.disk = scratch_file();
    server.log = scratch_file();
    TAILQ_INIT(&server.cached);
    queue_init(&server.requests, 2 * (size_t)settings.threads, 1);
    publish(&server);

    run_region(1 + settings.threads, work, &server);
    require(server.answered == server.request_count, "every request is answered once");
    require(server.words_sent == server.words_asked, "as much is sent as was asked for");
    printf("web: %zu requests, checked\n", server.request_count);
    return 0;
}
