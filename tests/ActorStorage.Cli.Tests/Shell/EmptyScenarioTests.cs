namespace ActorStorage.Cli.Tests.Shell;

public sealed class EmptyScenarioTests : IDisposable
{
    private const string Warning = "is empty: it sets no key";

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("", true)]
    [InlineData("\uFEFF \r\n", true)]
    [InlineData("# to do\n{ }", true)]
    [InlineData("run.seed = 2", false)]
    public async Task A_run_warns_of_a_file_that_sets_no_key(string text, bool warns)
    {
        var result = await Tool.Run(
            "run",
            _folder.Write("s.conf", text),
            "--set",
            "run.duration=1h",
            "--no-journal",
            "--json"
        );

        Assert.Equal(1, result.Succeeded().Json.GetProperty("elapsed_hours").GetDouble());
        Assert.Equal(warns, result.Error.Contains(Warning));
    }

    // The wrong key stops each command as soon as it has read the scenario.
    [Theory]
    [InlineData("estimate")]
    [InlineData("explore")]
    [InlineData("console")]
    [InlineData("up")]
    [InlineData("sweep", "--vary", "cluster.spares=1,2")]
    public async Task Every_other_command_that_takes_a_scenario_warns_once(string command, params string[] flags)
    {
        var result = await Tool.Run([command, _folder.Write("s.conf", ""), "--set", "cluster.spare=1", .. flags]);

        Assert.Contains("did you mean 'cluster.spares'?", result.Error);
        Assert.Single(result.Error.Split('\n'), line => line.StartsWith("warning: ", StringComparison.Ordinal));
        Assert.Contains(Warning, result.Error);
    }
}
