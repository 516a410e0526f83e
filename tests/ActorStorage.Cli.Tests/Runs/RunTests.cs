using System.Diagnostics;

namespace ActorStorage.Cli.Tests.Runs;

public sealed class RunTests : IDisposable
{
    private const string FiveActives =
        "cluster { active = 5, spares = 3 }, failures.model = none, run.sample-files = 5\n";

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task A_folder_comes_back_byte_for_byte_after_every_node_has_been_replaced()
    {
        string[] names =
        [
            "empty",
            "one",
            "a/b/c/deep",
            "Größe 日本語 🙂",
            "-dash",
            "sp ace/$(x);'q'",
            ".hidden",
            "stripes",
        ];
        int[] lengths = [0, 1, 4096, 70_001, 2, 3, 100, (3 << 21) + 1];
        foreach (var (name, length) in names.Zip(lengths))
            _folder.Write($"in/{name}", SampleBytes.Of(length, seed: length));
        Directory.CreateDirectory(_folder["in/no files"]);

        var result = (await Run("--files", _folder["in"], "--restore", _folder["out"])).Succeeded();

        Assert.All(names, name =>
            Assert.Equal(File.ReadAllBytes(_folder[$"in/{name}"]), File.ReadAllBytes(_folder[$"out/{name}"]))
        );
        Assert.Equal(Entries("in"), Entries("out"));
        Assert.Matches(
            "Survived 8760h: .* [2-9][0-9] recoveries.\n6 of the 6 places no longer hold their first data",
            result.Output
        );
    }

    [Theory]
    [InlineData("faults = [ { at = 100h, do = \"crash n1 n2\" } ]", "survived", null, 2, 5)]
    [InlineData("faults = [ { at = 100h, do = \"crash n1 n2 n3\" } ]", "collapsed", "data-lost", 0, 0)]
    [InlineData(
        "cluster.spares = 0, failures.repair-time = never, faults = [ { at = 1h, do = \"crash n1\" } ]",
        "collapsed",
        "no-spare",
        0,
        5
    )]
    public async Task The_result_says_what_became_of_the_cluster(
        string settings,
        string outcome,
        string? cause,
        int recoveries,
        int intact
    )
    {
        var json = (await Run(_folder.Write("s.conf", FiveActives + settings), "--json")).Succeeded().Json;

        Assert.Equal(
            (outcome, cause),
            (json.GetProperty("outcome").GetString(), json.GetProperty("collapse_cause").GetString())
        );
        Assert.Equal(
            (recoveries, intact),
            (json.GetProperty("recoveries").GetInt32(), json.GetProperty("files_intact").GetInt32())
        );
        Assert.Equal(5, json.GetProperty("files_stored").GetInt32());
    }

    [Fact]
    public async Task A_file_that_is_lost_leaves_nothing_in_the_restored_folder()
    {
        _folder.Write("in/lost", SampleBytes.Of(1000));

        var result = await Run("three-crashes", "--files", _folder["in"], "--restore", _folder["out"]);

        Assert.Contains("lost: too few good dispersals are left", result.Output);
        Assert.Empty(Entries("out"));
    }

    [Fact]
    public async Task One_seed_gives_one_trace_in_separate_processes_and_another_seed_another()
    {
        var apart = await Tool.RunInOwnProcess("run", "--seed", "7", "--json", "--state", _folder["state"]);

        Assert.Equal(HashOf(apart), HashOf(await Run("--seed", "7", "--json")));
        Assert.NotEqual(HashOf(apart), HashOf(await Run("--seed", "8", "--json")));
    }

    [Fact]
    public async Task A_run_in_real_time_has_the_trace_of_the_virtual_one()
    {
        var paced = await Run("three-crashes", "--real-time", "--speed", "1e7", "--json");

        Assert.Equal(HashOf(await Run("three-crashes", "--json")), HashOf(paced));
        Assert.Contains("n6 replaces n1", paced.Error);
    }

    [Fact]
    public async Task Ctrl_C_ends_a_run_cleanly()
    {
        using var run = Tool.Start("run", "--real-time", "--state", _folder["state"]);
        Assert.Contains("6 active nodes", await run.StandardOutput.ReadLineAsync());

        // A shell that runs the tests in the background has them ignore SIGINT, and SIGTERM takes the same way.
        using var signal = Process.Start("kill", ["-TERM", $"{run.Id}"]);
        await run.WaitForExitAsync();

        Assert.Equal((130, "interrupted\n"), (run.ExitCode, await run.StandardError.ReadToEndAsync()));
    }

    public static TheoryData<string> Examples =>
        [.. Directory.GetFiles(Repository.PathOf("hocon"), "*.conf").Select(Path.GetFileName)];

    [Theory]
    [MemberData(nameof(Examples))]
    public async Task Every_example_scenario_runs_from_its_file_and_by_its_name(string file)
    {
        var fromFile = await Run(Repository.PathOf($"hocon/{file}"), "--json");

        Assert.Equal(
            HashOf(fromFile),
            HashOf(await Run(Path.GetFileNameWithoutExtension(file), "--json", "--engine", "direct"))
        );
    }

    [Theory]
    [InlineData("nowhere.conf: no such file. The built-in scenarios are", "nowhere.conf")]
    [InlineData("did you mean 'cluster.spares'?", "--set", "cluster.spare=1")]
    [InlineData("--set takes key=value", "--set", "cluster.spares")]
    [InlineData("nowhere: no such folder", "--files", "nowhere")]
    [InlineData("--speed must be above 0", "--speed", "0")]
    [InlineData("must not be the folder that --files names", "--files", ".", "--restore", ".")]
    public async Task Bad_input_is_named_and_exits_with_2(string expected, params string[] args)
    {
        var result = await Run(args);

        Assert.Equal((2, ""), (result.ExitCode, result.Output));
        Assert.Contains(expected, result.Error);
    }

    [Fact]
    public async Task Files_that_do_not_fit_say_which_key_to_raise()
    {
        var result = await Run("--set", "cluster.capacity=10kB");

        Assert.Equal(1, result.ExitCode);
        Assert.Contains("raise cluster.capacity", result.Error);
    }

    private static string HashOf(ToolResult result) => result.Succeeded().Json.GetProperty("trace_hash").GetString();

    private Task<ToolResult> Run(params string[] args) => Tool.Run(["run", .. args, "--state", _folder["state"]]);

    private List<string> Entries(string folder) =>
        [
            .. Directory
                .GetFileSystemEntries(_folder[folder], "*", SearchOption.AllDirectories)
                .Select(path => Path.GetRelativePath(_folder[folder], path))
                .Order(),
        ];
}
