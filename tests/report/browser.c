#include "tests/report/browser.h"

#include "base/allocate.h"
#include "base/bytes.h"
#include "base/json.h"

#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

enum { COMMAND_PIPE = 3, ANSWER_PIPE = 4, SPARE_DESCRIPTOR = 10 };

struct browser {
    pid_t process;
    FILE *commands, *answers;
    json_int_t last_id;
    json_t *session, *messages;
    char *folder, *url;
    bool loaded;
    struct buffer complaints;
};

static void become_chromium(int commands, int answers) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    commands = fcntl(commands, F_DUPFD_CLOEXEC, SPARE_DESCRIPTOR);
    answers = fcntl(answers, F_DUPFD_CLOEXEC, SPARE_DESCRIPTOR);
    int log = open("chromium.log", O_WRONLY | O_CREAT, 0600);
    dup2(log, STDOUT_FILENO);
    dup2(log, STDERR_FILENO);
    dup2(commands, COMMAND_PIPE);
    dup2(answers, ANSWER_PIPE);
    /* It resolves no names, so it reaches no host. As root it starts only without its sandbox. */
    execlp("chromium", "chromium", "--headless", "--disable-gpu", "--disable-quic",
           "--no-first-run", "--disable-background-networking", "--disable-component-update",
           "--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND", "--user-data-dir=profile",
           "--remote-debugging-pipe", geteuid() == 0 ? "--no-sandbox" : NULL, NULL);
    _exit(EXIT_FAILURE);
}

static void note_event(struct browser *browser, const json_t *message) {
    static const char *const complaints[] = {"Runtime.consoleAPICalled", "Runtime.exceptionThrown",
                                             "Log.entryAdded", "Page.javascriptDialogOpening",
                                             "Network.requestWillBeSent"};
    const char *method = json_get_text(message, "method");
    const json_t *request = json_object_get(json_object_get(message, "params"), "request");
    const char *url = json_get_text(request, "url");
    browser->loaded |= strcmp(method, "Page.loadEventFired") == 0;
    if (strcmp(url, "data:,") == 0 || (browser->url && strcmp(url, browser->url) == 0)) return;
    for (size_t i = 0; i < COUNT_OF(complaints); i++) {
        if (strcmp(method, complaints[i]) != 0) continue;
        char *text = json_dumps(message, JSON_COMPACT);
        buffer_print(&browser->complaints, "%s %.400s\n", url, text);
        free(text);
    }
}

static json_t *receive(struct browser *browser) {
    char *text = NULL;
    size_t room = 0;
    if (getdelim(&text, &room, '\0', browser->answers) <= 0)
        ck_abort_msg("Chromium ended: %.1500s", read_file("chromium.log"));
    json_t *message = json_loads(text, 0, NULL);
    free(text);
    ck_assert_int_eq(json_array_append_new(browser->messages, message), 0);
    note_event(browser, message);
    return message;
}

/* Takes the parameters over. */
static void send_command(struct browser *browser, const char *method, json_t *parameters) {
    json_t *command = json_pack("{sI ss so* sO*}", "id", ++browser->last_id, "method", method,
                                "params", parameters, "sessionId", browser->session);
    json_dumpf(command, browser->commands, 0);
    fputc('\0', browser->commands);
    fflush(browser->commands);
    json_decref(command);
}

static json_t *call(struct browser *browser, const char *method, json_t *parameters) {
    send_command(browser, method, parameters);
    json_t *answer = receive(browser);
    while (json_integer_value(json_object_get(answer, "id")) != browser->last_id)
        answer = receive(browser);
    ck_assert_msg(json_object_get(answer, "result"), "%s: %.1500s", method, json_dumps(answer, 0));
    return json_object_get(answer, "result");
}

struct browser *browser_start(void) {
    int commands[2], answers[2];
    ck_assert(pipe2(commands, O_CLOEXEC) == 0 && pipe2(answers, O_CLOEXEC) == 0);
    struct browser *browser = allocate(1, sizeof *browser);
    if ((browser->process = fork()) == 0) become_chromium(commands[0], answers[1]);
    close(commands[0]);
    close(answers[1]);
    browser->commands = fdopen(commands[1], "w");
    browser->answers = fdopen(answers[0], "r");
    browser->messages = json_array();
    browser->folder = getcwd(NULL, 0);
    json_t *target = call(browser, "Target.createTarget", json_pack("{ss}", "url", "about:blank"));
    json_t *session =
        call(browser, "Target.attachToTarget",
             json_pack("{sO sb}", "targetId", json_at(target, "targetId"), "flatten", true));
    browser->session = json_at(session, "sessionId");
    static const char *const enabling[] = {"Page.enable", "Runtime.enable", "Log.enable",
                                           "Network.enable"};
    for (size_t i = 0; i < COUNT_OF(enabling); i++) call(browser, enabling[i], NULL);
    call(browser, "Page.setDownloadBehavior",
         json_pack("{ss ss}", "behavior", "allow", "downloadPath", browser->folder));
    return browser;
}

void browser_stop(struct browser *browser) {
    browser->session = NULL;
    send_command(browser, "Browser.close", NULL);
    while (fgetc(browser->answers) != EOF) continue;
    waitpid(browser->process, NULL, 0);
    fclose(browser->commands);
    fclose(browser->answers);
    json_decref(browser->messages);
    buffer_free(&browser->complaints);
    free(browser->folder);
    free(browser->url);
    free(browser);
}

void browser_open(struct browser *browser, const char *path) {
    free(browser->url);
    browser->url = format_text("file://%s/%s", browser->folder, path);
    browser->loaded = false;
    browser->complaints.size = 0;
    call(browser, "Page.navigate", json_pack("{ss}", "url", browser->url));
    while (!browser->loaded) receive(browser);
    browser_evaluate(browser, "%s; true", read_file(SOURCE_DIR "/tests/report/checks.js"));
}

void browser_emulate(struct browser *browser, int width, const char *media, const char *scheme) {
    call(browser, "Emulation.setDeviceMetricsOverride",
         json_pack("{si si si sb}", "width", width, "height", 600, "deviceScaleFactor", 1, "mobile",
                   false));
    call(browser, "Emulation.setEmulatedMedia",
         json_pack("{ss s[{ss ss}]}", "media", media, "features", "name", "prefers-color-scheme",
                   "value", scheme));
}

json_t *browser_evaluate(struct browser *browser, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *expression = format_text_list(format, arguments);
    va_end(arguments);
    json_t *answer = call(browser, "Runtime.evaluate",
                          json_pack("{ss sb sb}", "expression", expression, "returnByValue", true,
                                    "awaitPromise", true));
    ck_assert_msg(!json_object_get(answer, "exceptionDetails"), "%.200s: %.1500s", expression,
                  json_dumps(answer, 0));
    free(expression);
    return json_at(answer, "result/value");
}

void browser_click(struct browser *browser, const char *selector) {
    json_t *place = browser_evaluate(browser, "middleOf(`%s`)", selector);
    for (int up = 0; up < 2; up++)
        call(browser, "Input.dispatchMouseEvent",
             json_pack("{ss sf sf ss si}", "type", up ? "mouseReleased" : "mousePressed", "x",
                       number_at(place, "0"), "y", number_at(place, "1"), "button", "left",
                       "clickCount", 1));
}

const char *browser_complaints(struct browser *browser) {
    browser_evaluate(browser, "new Promise((done) => setTimeout(done, 0, true))");
    return browser->complaints.size ? browser->complaints.data : "";
}
