using System.Text.Json;

namespace ActorStorage.Cli.Tests.Runs;

public sealed class ReplayTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task A_replay_and_the_list_of_runs_have_the_fields_of_the_run()
    {
        var run = (await Do("run", "three-crashes", "--json")).Succeeded().Json;

        var replay = (await Do("replay", run.GetProperty("run_id").GetString()[..6], "--verify", "--json"))
            .Succeeded()
            .Json;
        var listed = (await Do("runs", "--json")).Succeeded().Json.GetProperty("runs").EnumerateArray().Single();

        foreach (var field in run.EnumerateObject())
            Assert.All([replay, listed], other =>
                Assert.True(JsonElement.DeepEquals(field.Value, other.GetProperty(field.Name)), field.Name)
            );
        Assert.True(replay.GetProperty("verified").GetBoolean());
        Assert.Equal(["n3", "n4", "n5"], Texts(replay.GetProperty("collapse").GetProperty("crashes"), "node"));
    }

    [Fact]
    public async Task Journalling_does_not_change_the_trace_hash()
    {
        var hashes = new List<string>();
        foreach (var flag in new[] { "--no-journal", "--seed=1", "--messages" })
            hashes.Add((await Do("run", "--json", flag)).Succeeded().Json.GetProperty("trace_hash").GetString());

        Assert.Single(hashes.Distinct());
        Assert.Equal(2, (await Do("runs", "--json")).Json.GetProperty("runs").GetArrayLength());
    }

    [Fact]
    public async Task The_state_at_a_moment_has_the_fields_of_status()
    {
        await Do("run", "three-crashes");

        var then = (await Do("replay", "latest", "--at", "100h", "--json")).Succeeded().Json;
        var afterwards = (await Do("replay", "latest", "--at", "1y")).Succeeded();

        Assert.Equal(["crashed", "crashed", "active"], Texts(then.GetProperty("nodes"), "state").Take(3));
        Assert.Equal((2, 2), (then.GetProperty("recovering").GetInt32(), then.GetProperty("crashes").GetInt32()));
        Assert.Equal(
            ("survived", JsonValueKind.Null),
            (then.GetProperty("outcome").GetString(), then.GetProperty("verified").ValueKind)
        );
        Assert.Contains("the log ends at 400h", afterwards.Error);
        Assert.Contains("Why it collapsed at 400h: committee B0", afterwards.Output);
    }

    [Theory]
    [InlineData("n1 n2 n3 n4 n5", "--kind", "Crashed")]
    [InlineData("n2 n3", "--kind", "crashed", "--node", "n2-n3")]
    [InlineData("n3 n4 n5", "--kind", "crashed", "--from", "400h")]
    [InlineData("n1 n2", "--kind", "crashed,unreachable", "--to", "100h")]
    [InlineData("n2", "--kind", "crashed", "--recovery", "2")]
    public async Task Filters_choose_the_events(string nodes, params string[] filters)
    {
        await Do("run", "three-crashes");

        var replay = (await Do(["replay", "--json", .. filters])).Succeeded().Json;

        Assert.Equal(nodes.Split(' '), Texts(replay.GetProperty("events"), "node"));
    }

    [Fact]
    public async Task Exports_keep_a_file_name_as_text_and_leave_its_contents_out()
    {
        const string name = "=1+2, \"x\"; <b>";
        _folder.Write($"in/{name}", "zebra zebras");
        await Do("run", "three-crashes", "--files", _folder["in"], "--messages");

        (await Do("replay", "--kind", "stored", "--out", _folder["out/a.csv"])).Succeeded();
        var lines = (await Do("replay", "--format", "jsonl"))
            .Succeeded()
            .Output.Split('\n', StringSplitOptions.RemoveEmptyEntries);
        var diagram = (await Do("replay", "--recovery", "3", "--format", "mermaid")).Succeeded().Output;

        Assert.EndsWith(
            ",0,stored,,,\"'=1+2, \"\"x\"\"; <b> is stored (12 bytes)\"",
            File.ReadAllLines(_folder["out/a.csv"])[1]
        );
        var entries = lines.Select(line => JsonElement.Parse(line)).ToList();
        Assert.Equal(
            Enumerable.Range(1, lines.Length),
            entries.Select(entry => entry.GetProperty("sequence").GetInt32())
        );
        Assert.Equal(
            name,
            entries.Single(entry => entry.GetProperty("kind").ValueEquals("stored")).GetProperty("name").GetString()
        );
        Assert.Contains("left of #61;1#43;2, #34;x#34;#59; #60;b#62;, in committee B0", diagram);
        Assert.DoesNotContain("zebra", File.ReadAllText(_folder["state/journal.db"]));
    }

    [Fact]
    public async Task A_diagram_has_the_messages_of_one_recovery_though_two_overlap()
    {
        await Do("run", "three-crashes", "--messages");

        var diagram = (await Do("replay", "--recovery", "2", "--format", "mermaid")).Succeeded().Output;

        Assert.StartsWith("sequenceDiagram", diagram);
        Assert.Matches(
            @"(?s)n2 crashes.*HELP_RECOVER\(n2.*RECOVERED\(n2.*"
                + @"supernode->>n7: CONTENTS\(n2\).*n7->>supernode: DONE.*ends",
            diagram
        );
        Assert.DoesNotMatch(@"\(n1|n6->>", diagram);
    }

    [Fact]
    public async Task Playing_back_shows_the_same_timeline()
    {
        await Do("run", "no-spare");

        Assert.Equal((await Do("replay")).Output, (await Do("replay", "--speed", "1e8")).Succeeded().Output);
    }

    [Theory]
    [InlineData("a", "other", "'a' has other contents")]
    [InlineData("a", null, "'a' is missing")]
    [InlineData("c", "new", "'c' is new")]
    public async Task A_check_says_which_input_file_has_changed(string name, string? text, string change)
    {
        _folder.Write("in/a", "first");
        _folder.Write("in/b", "second");
        await Do("run", "no-spare", "--files", _folder["in"], "--restore", _folder["restored"]);
        (await Do("replay", "--verify")).Succeeded();

        if (text is null)
            File.Delete(_folder[$"in/{name}"]);
        else
            _folder.Write($"in/{name}", text);
        var check = await Do("replay", "--verify", "--json");

        Assert.Equal((1, false), (check.ExitCode, check.Json.GetProperty("verified").GetBoolean()));
        Assert.Contains($"the input files have changed since the run: in {_folder["in"]}, {change}", check.Error);
    }

    [Fact]
    public async Task A_check_says_that_a_run_was_in_real_time()
    {
        await Do("run", "no-spare", "--speed", "1e9");

        var check = await Do("replay", "--verify");

        Assert.Equal(1, check.ExitCode);
        Assert.Contains("it ran in real time", check.Error);
    }

    [Fact]
    public async Task A_console_session_is_a_run_too()
    {
        await Do("console", "demo", "-c", "crash n2", "-c", "status", "-c", "until recovered", "-c", "read absent");

        var replay = (await Do("replay", "--verify", "--json")).Succeeded().Json;

        Assert.Equal(
            ("console", 1),
            (replay.GetProperty("mode").GetString(), replay.GetProperty("recoveries").GetInt32())
        );
    }

    [Fact]
    public async Task A_run_that_fails_is_listed_with_its_reason()
    {
        Assert.Equal(1, (await Do("run", "--set", "cluster.capacity=100kB")).ExitCode);

        var replay = (await Do("replay", "--verify", "--json")).Succeeded().Json;

        Assert.Equal("failed", replay.GetProperty("status").GetString());
        Assert.Contains("raise cluster.capacity", replay.GetProperty("error").GetString());
    }

    [Theory]
    [InlineData("has no run 'zz'", "zz")]
    [InlineData("did you mean 'crashed'", "--kind", "crashd")]
    [InlineData("there is no 'n99'", "--node", "n99")]
    [InlineData("has no recovery 2", "--recovery", "2")]
    [InlineData("shows one recovery", "--format", "mermaid")]
    [InlineData("--node is for the timeline", "--at", "1h", "--node", "n1")]
    [InlineData("--from must not be later", "--from", "2h", "--to", "1h")]
    [InlineData("--speed must be above 0", "--speed", "0")]
    [InlineData("--out needs --format", "--out", "events")]
    public async Task Bad_input_is_named(string error, params string[] args)
    {
        await Do("run", "no-spare");

        var replay = await Do(["replay", .. args]);

        Assert.Equal((2, ""), (replay.ExitCode, replay.Output));
        Assert.Contains(error, replay.Error);
    }

    [Fact]
    public async Task Looking_at_a_state_folder_that_is_not_there_does_not_make_it()
    {
        Assert.Contains("no runs yet", (await Do("runs")).Succeeded().Output);
        Assert.Equal(2, (await Do("replay", "latest")).ExitCode);
        Assert.False(Path.Exists(_folder["state"]));
    }

    [Theory]
    [InlineData("runs", "Host=localhost;Password=s3cret")]
    [InlineData("run", "postgres://me:s3cret@localhost/runs")]
    [InlineData("runs", "--jornal=Host=localhost;Password=s3cret")]
    public async Task A_password_in_the_wrong_place_is_not_printed(params string[] args)
    {
        var result = await Do(args);

        Assert.Equal(2, result.ExitCode);
        Assert.DoesNotContain("s3cret", result.Error + result.Output);
    }

    private static IEnumerable<string> Texts(JsonElement list, string field) =>
        list.EnumerateArray().Select(item => item.GetProperty(field).GetString());

    private Task<ToolResult> Do(params string[] args) => Tool.Run([.. args, "--state", _folder["state"]]);
}
