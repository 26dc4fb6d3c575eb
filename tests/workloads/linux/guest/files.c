#include "tests/workloads/linux/guest/scenario.h"

#include <dirent.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/statvfs.h>

static const char *contents(const char *path) {
    static char text[100];
    int file = open(path, O_RDONLY);
    ssize_t size = read(file, text, sizeof text - 1);
    close(file);
    text[size < 0 ? 0 : size] = '\0';
    return text;
}

static void put(const char *path, int flags, const char *text) {
    int file = open(path, O_WRONLY | flags, 0666);
    assert(write(file, text, strlen(text)) == (ssize_t)strlen(text) && close(file) == 0);
}

SCENARIO(changing) {
    assert(strcmp(contents("kept"), "host") == 0);
    put("kept", O_APPEND, " and guest");
    assert(strcmp(contents("data/../kept"), "host and guest") == 0);
    assert(unlink("doomed") == 0);
    assert_fails(access("doomed", F_OK), ENOENT);
    assert(mkdir("made", 0777) == 0 && rename("data/moved", "made/here") == 0);
    assert_fails(rmdir("made"), ENOTEMPTY);
    assert_fails(open("missing/file", O_CREAT | O_WRONLY, 0666), ENOENT);
    assert_fails(open("kept", O_CREAT | O_EXCL, 0666), EEXIST);
    put("/varisim-test-file", O_CREAT, "outside");
    assert(chdir("made") == 0 && strcmp(contents("here"), "moving") == 0);
    assert(truncate("here", 3) == 0 && truncate("here", 5) == 0);
    assert(memcmp(contents("here"), "mov\0\0", 5) == 0);
}

SCENARIO(renaming) {
    assert(mkdir("a", 0777) == 0 && mkdir("a/b", 0777) == 0 && mkdir("ab", 0777) == 0);
    put("a/b/file", O_CREAT, "deep");
    put("ab/file", O_CREAT, "beside");
    assert_fails(rename("a", "a/b/c"), EINVAL);
    assert_fails(rename("a", "ab"), ENOTEMPTY);
    assert_fails(rename("a", "ab/file"), ENOTDIR);
    assert_fails(rename("data", "z"), EXDEV);
    assert(rename("a", "z") == 0 && strcmp(contents("z/b/file"), "deep") == 0);
    assert_fails(access("a/b/file", F_OK), ENOENT);
    struct statvfs disk;
    assert(statvfs("z", &disk) == 0 && disk.f_frsize == 4096 && disk.f_namemax == 255);
    assert(write(memfd_create("unnamed", 0), "x", 1) == 1);
}

SCENARIO(listing) {
    put("data/b", O_CREAT, "new");
    assert(unlink("data/c") == 0);
    DIR *folder = opendir("data");
    for (const struct dirent *entry; (entry = readdir(folder));)
        printf("%s%s ", entry->d_name, entry->d_type == DT_DIR ? "/" : "");
    closedir(folder);
    struct stat status;
    assert(stat("data/a", &status) == 0);
    printf("%ld %ld\n", (long)status.st_ino, (long)status.st_mtime);
}

SCENARIO(mapping) {
    int file = open("kept", O_RDWR);
    char *shared = mmap(NULL, 4, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    char *private = mmap(NULL, 4, PROT_READ | PROT_WRITE, MAP_PRIVATE, file, 0);
    volatile char *second = mmap(NULL, 4, PROT_READ, MAP_SHARED, file, 0);
    assert(second[0] == 'h' && pwrite(file, "m", 1, 0) == 1 && second[0] == 'm');
    private[2] = 'X';
    shared[1] = 'u';
    assert(second[1] == 'u' && strcmp(contents("kept"), "must") == 0);
    assert(strcmp(private, "moXt") == 0);
}

SCENARIO(escaping) {
    assert_fails(open("fifo", O_RDONLY), EACCES);
    assert_fails(open("/proc/1/environ", O_RDONLY), ENOENT);
    assert_fails(open("link/kallsyms", O_RDONLY), ENOENT);
    assert_fails(open("/dev/tty", O_RDONLY), ENOENT);
    assert_fails(socket(AF_UNIX, SOCK_STREAM, 0), ENOSYS);
    assert_fails(socket(AF_UNIX, SOCK_DGRAM, 0), ENOSYS);
    assert_fails(fork(), ENOSYS);
    assert(system("touch touched") != 0); /* NOLINT(cert-env33-c) */
    assert_fails(open("/proc/self/io", O_RDONLY), ENOENT);
    assert_fails(open("/proc/sys/vm/drop_caches", O_WRONLY | O_CREAT, 0600), EACCES);
    assert_fails(write(1, mmap(NULL, 1, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0), 1), EFAULT);
}

SCENARIO(waiting) {
    static char bytes[1000000];
    int file = open("new", O_CREAT | O_WRONLY, 0666);
    int64_t start = nanoseconds();
    assert(write(file, bytes, sizeof bytes) == sizeof bytes);
    printf("%ld\n", nanoseconds() - start);
}

SCENARIO(echoing) {
    for (int letter; (letter = getchar()) != EOF;) putchar(letter);
    exit(7);
}

SCENARIO(filling) {
    static char bytes[1 << 16];
    for (int file = open("big", O_CREAT | O_WRONLY, 0666);;)
        (void)!write(file, bytes, sizeof bytes);
}
