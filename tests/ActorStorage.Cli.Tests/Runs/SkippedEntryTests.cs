using System.Net.Sockets;

namespace ActorStorage.Cli.Tests.Runs;

public sealed class SkippedEntryTests : IDisposable
{
    private readonly ShellFolder _folder = new();

    public SkippedEntryTests() => _folder.Shell("mkdir in; echo kept > in/kept");

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("mkfifo x", "x", "pipe", "it is a named pipe")]
    [InlineData("mkfifo ../fifo; ln -s ../fifo x", "x", "pipe", "it is a link to a named pipe")]
    [InlineData("ln -s /dev/null x", "x", "device", "it is a link to a device")]
    [InlineData("ln -s . x", "x", "link-to-folder", "it is a link to a folder")]
    [InlineData("ln -s nowhere x", "x", "dangling-link", "it is a link to nothing")]
    [InlineData("ln -s x x", "x", "link-loop", "it is a link that leads round in a loop")]
    [InlineData("touch $(printf 'x\\377')", "x\uFFFD", "name-not-utf8", "its name is not UTF-8")]
    [InlineData("d=$(printf 'x\\351'); mkdir $d; touch $d/f", "x\uFFFD", "name-not-utf8", "its name is not UTF-8")]
    [InlineData("mkdir x; ln -s in/x ../state", "x", "own-folder", "it is a folder that the run itself writes to")]
    public async Task What_is_not_stored_is_named_with_its_cause(string setUp, string name, string cause, string reason)
    {
        _folder.Shell($"cd in; {setUp}");

        var result = await Run("--json", "--restore", _folder["out"]);

        AssertSkipped(result, (name, cause));
        Assert.Contains($"warning: {name} is left out: {reason}\n", result.Error);
        Assert.Equal("kept\n", _folder.Shell("ls -A out"));
        AssertSkipped(await Verify("--json"), (name, cause));
    }

    [Fact]
    public async Task The_report_counts_a_socket_and_a_pipe()
    {
        using var socket = new Socket(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
        socket.Bind(new UnixDomainSocketEndPoint(_folder["in/s"]));
        _folder.Shell("mkfifo in/p");

        Assert.Contains(
            "1 of 1 files read back intact.\n2 entries of the folder left out.\n"
                + "  p: it is a named pipe\n  s: it is a socket\n",
            (await Run()).Output
        );
    }

    [Fact]
    public async Task A_garbled_name_is_told_from_a_real_one_that_looks_the_same()
    {
        _folder.Shell("mv in/kept in/x\uFFFD; echo other > in/$(printf 'x\\377')");

        AssertSkipped(await Run("--json", "--restore", _folder["out"]), ("x\uFFFD", "name-not-utf8"));
        Assert.Equal("kept\n", _folder.Shell("cat out/*"));
    }

    [Fact]
    public void What_may_not_be_read_does_not_end_the_run()
    {
        _folder.Shell(
            "cd in; mkdir closed listed; touch closed/f listed/f empty; echo x > secret; "
                + "chmod 0 closed secret empty; chmod 444 listed"
        );

        var result = _folder.RunUnprivileged("run", "no-spare", "--files", "in", "--json");

        AssertSkipped(
            result,
            ("closed", "unreadable"),
            ("empty", "unreadable"),
            ("listed/f", "unreadable"),
            ("secret", "unreadable")
        );
        Assert.Contains("closed is left out: the folder cannot be read (Permission denied)", result.Error);
        _folder.RunUnprivileged("replay", "--verify").Succeeded();
    }

    [Fact]
    public async Task A_check_says_why_a_stored_file_can_no_longer_be_read()
    {
        await Run();
        _folder.Shell("rm in/kept; mkfifo in/kept");

        var check = await Verify();

        Assert.Equal(1, check.ExitCode);
        Assert.Contains("'kept' is now left out: it is a named pipe", check.Error);
    }

    private static void AssertSkipped(ToolResult result, params (string Name, string Cause)[] expected)
    {
        var json = result.Succeeded().Json;
        Assert.Equal(
            expected,
            json.GetProperty("skipped")
                .EnumerateArray()
                .Select(entry => (entry.GetProperty("name").GetString(), entry.GetProperty("cause").GetString()))
        );
        Assert.Equal(expected.Length, json.GetProperty("files_skipped").GetInt32());
        Assert.Equal(1, json.GetProperty("files_stored").GetInt32());
        Assert.Equal(1, json.GetProperty("files_intact").GetInt32());
    }

    private async Task<ToolResult> Run(params string[] flags) =>
        (
            await Tool.Run(["run", "no-spare", "--files", _folder["in"], "--state", _folder["state"], .. flags])
        ).Succeeded();

    private Task<ToolResult> Verify(params string[] flags) =>
        Tool.Run(["replay", "--verify", "--state", _folder["state"], .. flags]);
}
