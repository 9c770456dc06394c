/* Reading text as people save it, and writing files whole. */
#include "base/output.h"
#include "base/text.h"
#include "tests/support/check.h"
#include "tests/support/scratch.h"

#include <fcntl.h>
#include <iconv.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

static jensen_error error;

static void assert_decodes(const char *bytes, size_t size, const char *expected)
{
    assert_file_holds(scratch_write_bytes("text", bytes, size), expected);
}
#define DECODES(bytes, expected) assert_decodes(bytes, sizeof(bytes) - 1, expected)

TEST(marks_endings_and_latin1_become_plain_utf8)
{
    DECODES("", "");
    DECODES("\xef\xbb\xbfx\r\ny\rz\n\r\n\x1a", "x\ny\nz\n\n");
    DECODES("caf\xe9 \xb5 caf\xc3\xa9\xa0\xe2\x88\x92", "café µ café -");
    DECODES("x\0y\0\r\0\n\0", "xy\n");
    DECODES("\xfe\xff\xd8\x00\0x", "\xef\xbf\xbdx");
}

/* The line's odd length puts each of its bytes at the edge of some block. */
TEST(characters_survive_the_edges_of_blocks)
{
    enum { LINES = 70000, ROOM = 32 * LINES };
    static const char line[] = "é€𝜆xy\r\n";
    const char *const encodings[] = {"UTF-8", "UTF-16", "UTF-16BE", "UTF-32"};
    char *plain = malloc(ROOM), *saved = malloc(ROOM);
    memset(plain, '#', 2);
    for (size_t k = 0; k < LINES; k++)
        memcpy(plain + 2 + k * (sizeof line - 1), line, sizeof line);
    for (size_t e = 0; e < COUNT_OF(encodings); e++) {
        iconv_t converter = iconv_open(encodings[e], "UTF-8");
        char *in = plain, *out = saved, *found;
        size_t left = strlen(plain), room = ROOM;
        assert_int_equal(iconv(converter, &in, &left, &out, &room), 0);
        iconv_close(converter);
        text_reader *reader;
        assert_ok(text_open_memory("memory", saved, ROOM - room, &reader, &error));
        for (size_t k = 0; k < LINES; k++) {
            assert_ok(text_line(reader, &found, &error));
            assert_string_equal(found, k ? "é€𝜆xy" : "##é€𝜆xy");
        }
        assert_ok(text_line(reader, &found, &error));
        assert_null(found);
        assert_int_equal(text_line_number(reader), LINES);
        text_close(reader);
    }
    free(plain);
    free(saved);
}

TEST(what_is_not_text_is_named)
{
    char *text;
    assert_fails(text_read_file("absent", &text, NULL, &error), JENSEN_IO, "absent: cannot open");
    assert_fails(text_read_file(".", &text, NULL, &error), JENSEN_IO, "directory");
    assert_fails(text_read_file(scratch_write_bytes("b", "abc\nd\0", 6), &text, NULL, &error),
                 JENSEN_BAD_MODEL, "b:2: this is not a text file");
    assert_fails(text_read_file(scratch_write("x", "PK\3\4"), &text, NULL, &error),
                 JENSEN_BAD_MODEL, "save it as CSV");
    char *endless = memset(malloc(TEXT_MAX_LINE + 1), 'x', TEXT_MAX_LINE + 1);
    text_reader *reader;
    assert_ok(text_open_memory("long", endless, TEXT_MAX_LINE + 1, &reader, &error));
    assert_fails(text_line(reader, &text, &error), JENSEN_LIMIT, "long:1: the line is longer");
    text_close(reader);
    free(endless);
}

static jensen_status write_pair(const char *first, const char *second, int second_width)
{
    output_set files = {0};
    FILE *stream;
    jensen_status status = output_open(&files, first, &stream, &error);
    if (status == JENSEN_OK) {
        (void)fputs("new", stream);
        status = output_open(&files, second, &stream, &error);
    }
    if (status == JENSEN_OK)
        (void)fprintf(stream, "%*s", second_width, "new");
    return output_finish(&files, status, &error);
}

TEST(gzip_is_written_and_read_and_a_cut_is_noticed)
{
    assert_ok(write_pair("a.gz", "/dev/null", 0));
    assert_file_holds("a.gz", "new");
    assert_int_equal(truncate("a.gz", 18), 0);
    char *text;
    assert_fails(text_read_file("a.gz", &text, NULL, &error), JENSEN_BAD_MODEL, "cut off");
}

TEST(a_failed_write_leaves_every_earlier_file_whole)
{
    scratch_clear();
    scratch_write("a", "old a");
    scratch_write("b", "old b");
    assert_fails(write_pair("a", "/dev/full", 0), JENSEN_IO, "/dev/full: cannot write: No space");
    assert_fails(write_pair("a", "absent/b", 0), JENSEN_IO, "absent/b");
    assert_fails(write_pair("a", "a", 0), JENSEN_BAD_ARGUMENT, "two outputs");
    struct rlimit usual;
    getrlimit(RLIMIT_FSIZE, &usual);
    (void)signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){1000, usual.rlim_max});
    jensen_status status = write_pair("a", "b", 100000);
    setrlimit(RLIMIT_FSIZE, &usual);
    assert_fails(status, JENSEN_IO, "b: cannot write");
    assert_file_holds("a", "old a");
    assert_file_holds("b", "old b");
    assert_int_equal(scratch_clear(), 2);
}

TEST(a_writer_that_dies_leaves_nothing)
{
    int nameless = open(".", O_WRONLY | O_TMPFILE, 0600), status;
    if (nameless < 0)
        skip();
    assert_int_equal(close(nameless), 0);
    scratch_clear();
    pid_t child = fork();
    if (child == 0) {
        FILE *stream;
        _exit(output_open(&(output_set){0}, "half", &stream, &error) != JENSEN_OK ||
              fputs("half", stream) < 0 || fflush(stream) != 0);
    }
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_int_equal(status, 0);
    assert_int_equal(scratch_clear(), 0);
}

TEST(links_modes_and_open_descriptors_are_respected)
{
    assert_int_equal(chmod(scratch_write("private", "old"), 0600), 0);
    assert_int_equal(symlink("private", "link"), 0);
    FILE *log = fopen(scratch_write("log", "old "), "a");
    char name[32];
    (void)snprintf(name, sizeof name, "/dev/fd/%d", fileno(log));
    assert_ok(write_pair("link", name, 0));
    (void)fclose(log);
    assert_file_holds("private", "new");
    assert_file_holds("log", "old new");
    struct stat found;
    assert_int_equal(stat("private", &found), 0);
    assert_int_equal(found.st_mode & 0777, 0600);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(marks_endings_and_latin1_become_plain_utf8),
        cmocka_unit_test(characters_survive_the_edges_of_blocks),
        cmocka_unit_test(what_is_not_text_is_named),
        cmocka_unit_test(gzip_is_written_and_read_and_a_cut_is_noticed),
        cmocka_unit_test(a_failed_write_leaves_every_earlier_file_whole),
        cmocka_unit_test(a_writer_that_dies_leaves_nothing),
        cmocka_unit_test(links_modes_and_open_descriptors_are_respected),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
