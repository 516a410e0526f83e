namespace ActorStorage.Cli.Tests.Runs;

/// <summary>No command writes over its own input, under whatever name it reaches it.</summary>
public sealed class OverlapTests : IDisposable
{
    private readonly ShellFolder _folder = new();

    public OverlapTests() => _folder.Shell("mkdir -p top/own/sub out; echo a > top/own/a; echo b > top/own/sub/b");

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("ln -s top/own link", "top/own", "link", "must not be the folder that --files names")]
    [InlineData("ln -s top/own link", "link/", "top/own//", "must not be the folder that --files names")]
    [InlineData("ln -s top link", "top/own", "link/own/.", "must not be the folder that --files names")]
    [InlineData("ln -s top/own/sub link", "top/own", "link/..", "must not be the folder that --files names")]
    [InlineData("ln -s ../top out/l; ln -s out/l/own link", "top/own", "link", "must not be the folder")]
    [InlineData("", "top/own", "top/own/sub", "lies inside the folder that --files names")]
    [InlineData("ln -s top/own link", "top/own", "link/new/deeper", "lies inside the folder that --files names")]
    [InlineData("ln -s top/own/new link", "top/own", "link", "lies inside the folder that --files names")]
    [InlineData("ln -s top link", "top/own", "link", "holds the folder that --files names")]
    [InlineData("ln -s ../top/own/sub out/sub", "top/own", "out", "out/sub is another name for the original")]
    [InlineData("ln -s ../top/own out/sub", "top/own", "out", "out/sub leads into the folder")]
    [InlineData("ln -s ../top/own/sub/b out/a", "top/own", "out", "out/a is another name for the original")]
    [InlineData("ln top/own/a out/a", "top/own", "out", "out/a is another name for the original")]
    [InlineData("echo c > out/a; ln -s ../../out/a top/own/c", "top/own", "out", "out/a is another name")]
    [InlineData("ln -s ../../out top/own/c", "top/own", "out", "out is another name for the original")]
    [InlineData("", "top/own", "state", "is the state folder")]
    [InlineData("ln -s top/own state", "top/own", "out", "--state must not be the folder that --files names")]
    [InlineData("mkdir out/a", "top/own", "out", "out/a is a folder, not a file")]
    [InlineData("touch out/sub", "top/own", "out", "out/sub is a file, not a folder")]
    [InlineData("ln -s loop loop", "top/own", "loop", "cannot be written")]
    public Task A_run_refuses_folders_that_overlap(string setUp, string files, string restore, string message) =>
        AssertRefused(
            setUp,
            message,
            "run",
            "--files",
            _folder[files],
            "--restore",
            _folder[restore],
            "--state",
            _folder["state"]
        );

    [Fact]
    public Task A_run_does_not_restore_over_its_scenario() =>
        AssertRefused(
            "echo 'run.seed = 2' > out/a",
            "out/a is another name for the original",
            "run",
            _folder["out/a"],
            "--files",
            _folder["top/own"],
            "--restore",
            _folder["out"],
            "--no-journal"
        );

    [Fact]
    public async Task A_neighbour_with_a_like_name_can_be_restored_to_again_and_again()
    {
        _folder.Shell("mkdir top/own2; echo old > top/own2/a; ln -s top/own2 link");
        for (var round = 0; round < 2; round++)
        {
            var result = await Tool.Run(
                "run",
                "no-spare",
                "--files",
                _folder["top/own"],
                "--restore",
                _folder["link"],
                "--no-journal"
            );
            result.Succeeded();
            Assert.Equal("a\nb\n", _folder.Shell("cat top/own2/a top/own2/sub/b"));
        }
    }

    [Theory]
    [InlineData("ln -s ../top/own/a out/a.001.ida", "is another name for")]
    [InlineData("ln top/own/a out/a.000.ida", "is another name for")]
    [InlineData("echo x > out/a.000.ida; ln -s a.000.ida out/a.001.ida", "are one file")]
    public Task Even_a_forced_encode_keeps_its_input_and_outputs_apart(string setUp, string message) =>
        AssertRefused(
            setUp,
            message,
            "encode",
            _folder["top/own/a"],
            "--dispersals",
            "3",
            "--needed",
            "2",
            "--out",
            _folder["out"],
            "--force"
        );

    [Fact]
    public async Task Decode_knows_its_input_through_a_linked_folder()
    {
        (
            await Tool.Run(
                "encode",
                _folder["top/own/a"],
                "--dispersals",
                "3",
                "--needed",
                "2",
                "--out",
                _folder["out"]
            )
        ).Succeeded();

        await AssertRefused(
            "ln -s out link",
            "would overwrite dispersal 1",
            "decode",
            _folder["out"],
            "--out",
            _folder["link/a.001.ida"]
        );
    }

    [Fact]
    public async Task Replay_does_not_export_over_the_journal()
    {
        (await Tool.Run("run", "no-spare", "--state", _folder["state"])).Succeeded();
        _folder.Shell("ln -s state link");

        var result = await Tool.Run(
            "replay",
            "--state",
            _folder["state"],
            "--format",
            "csv",
            "--out",
            _folder["link/journal.db"]
        );

        Assert.Equal(2, result.ExitCode);
        Assert.Contains("would overwrite the journal", result.Error);
        (await Tool.Run("replay", "--verify", "--state", _folder["state"])).Succeeded();
    }

    private async Task AssertRefused(string setUp, string message, params string[] args)
    {
        _folder.Shell(setUp);
        var before = _folder.Snapshot();

        var result = await Tool.Run(args);

        Assert.Contains(message, result.Error);
        Assert.Equal((2, ""), (result.ExitCode, result.Output));
        Assert.Equal(before, _folder.Snapshot());
    }
}
