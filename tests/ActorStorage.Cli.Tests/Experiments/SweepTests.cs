using System.Text.Json;
using System.Text.Json.Nodes;
using ActorStorage.Cli.Tests.Clusters;
using ActorStorage.Experiments.Sweeps;

namespace ActorStorage.Cli.Tests.Experiments;

public sealed class SweepTests : IDisposable
{
    private static readonly string[] Quick =
    [
        "--precision",
        "50%",
        "--set",
        "cluster.needed=5",
        "--set",
        "cluster.spares=0",
    ];

    private readonly TempFolder _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task A_cell_is_what_estimate_gives_and_the_files_agree_with_it()
    {
        var swept = await Sweep("failures.lifetime=1000h,2000h", "--json");
        var alone = await Tool.Run(["estimate", "markov", .. Quick, "--set", "failures.lifetime=2000h", "--json"]);

        var cell = JsonObject.Create(swept.Json.Items("cells")[1]);
        Assert.Equal("2000h", (string)cell["values"]["failures.lifetime"]);
        cell.Remove("values");
        Assert.Equal(JsonNode.Parse(alone.Output).ToJsonString(), cell.ToJsonString());
        var folder = Assert.Single(Directory.GetDirectories(_scratch["sweeps"]));
        Assert.Equal(swept.Output, File.ReadAllText(Path.Combine(folder, "sweep.json")));
        var csv = File.ReadAllLines(Path.Combine(folder, "sweep.csv"));
        Assert.StartsWith("failures.lifetime,mttf_hours,low,high,", csv[0]);
        Assert.StartsWith($"2000h,{(double)cell["mttf_hours"]["value"]},{(double)cell["mttf_hours"]["low"]},", csv[2]);
        var page = File.ReadAllText(Path.Combine(folder, "report.html"));
        Assert.Contains(">2000h</text>", page);
        Assert.DoesNotMatch("(src|href)=\"[^#]", page);
    }

    [Theory]
    [InlineData(1, "--threads", "1")]
    [InlineData(1, "--time-limit", "1h")]
    [InlineData(0, "--seed", "2")]
    [InlineData(0, "--mission", "100h")]
    public async Task A_wider_grid_reuses_a_cell_only_for_the_same_scenario_and_question(
        int reused,
        string flag,
        string value
    )
    {
        await Sweep("failures.lifetime=1000h");

        Assert.Contains($"2 cells: {reused} reused", (await Sweep("failures.lifetime=2000h,1000h", flag, value)).Error);
    }

    [Fact]
    public async Task An_interrupted_sweep_gives_its_finished_cells_and_resumes()
    {
        using var interrupt = new CancellationTokenSource();
        using StringWriter output = new(),
            error = new CancellingWriter("[1/2]", interrupt);
        string[] args = [.. Arguments("failures.lifetime=1000h,2000h"), "--json"];

        Assert.Equal(130, await Application.RunAsync(args, output, error, interrupt.Token));

        var partial = JsonDocument.Parse(output.ToString()).RootElement;
        Assert.False(partial.Flag("complete"));
        Assert.Single(partial.Items("cells"));
        var resumed = (await Tool.Run(args)).Succeeded();
        Assert.Contains("1 reused, 1 to estimate", resumed.Error);
        Assert.True(resumed.Json.Flag("complete"));
    }

    [Theory]
    [InlineData("--vary takes key=a,b,c", "cluster.spares")]
    [InlineData("a value is missing", "cluster.spares=1,,2")]
    [InlineData("'1' is there twice", "cluster.spares=1,2,1")]
    [InlineData("did you mean 'cluster.spares'", "cluster.spare=1,2")]
    [InlineData("in the cell cluster.active=4: ", "cluster.active=5,6,4")]
    [InlineData("names 'cluster.spares' twice", "cluster.spares=1", "--vary", "cluster.spares=2")]
    [InlineData("say the same thing", "failures.afr=1%,2%", "--vary", "failures.lifetime=1y,2y")]
    [InlineData(
        "in the cell failures.model=weibull: --method",
        "failures.model=exponential,weibull",
        "--method",
        "cycles"
    )]
    public async Task Bad_input_is_refused_before_any_cell_runs(string message, string vary, params string[] more)
    {
        var refused = await Tool.Run([.. Arguments(vary), .. more]);

        Assert.Equal(2, refused.ExitCode);
        Assert.Contains(message, refused.Error);
        Assert.Empty(Directory.GetFileSystemEntries(_scratch.Root));
    }

    [Fact]
    public async Task One_flag_takes_several_keys_and_the_scenario_may_come_last()
    {
        var swept = await Tool.Run([
            "sweep",
            .. Quick,
            "--json",
            "--out",
            _scratch.Root,
            "--vary",
            "run.seed=1",
            "cluster.racks=1",
            "markov",
        ]);

        Assert.Equal("markov", swept.Succeeded().Json.Text("scenario"));
        Assert.Equal(["run.seed", "cluster.racks"], swept.Json.Items("vary").Select(varied => varied.Text("key")));
    }

    [Fact]
    public async Task A_grid_past_the_limit_is_refused()
    {
        var values = string.Join(',', Enumerable.Range(1, 101));

        var refused = await Tool.Run([.. Arguments($"run.seed={values}"), "--vary", $"cluster.spares={values}"]);

        Assert.Equal(2, refused.ExitCode);
        Assert.Contains("10201 cells, which is past the limit of 10000", refused.Error);
    }

    [Fact]
    public async Task Two_sweeps_do_not_share_a_folder()
    {
        using var first = new CellLog(_scratch.Root);

        var second = await Tool.Run([.. Arguments("cluster.spares=1"), "--out", _scratch.Root]);

        Assert.Equal(1, second.ExitCode);
        Assert.Contains("another sweep is at work", second.Error);
    }

    private string[] Arguments(string vary) => ["sweep", "markov", .. Quick, "--state", _scratch.Root, "--vary", vary];

    private async Task<ToolResult> Sweep(string vary, params string[] more) =>
        (await Tool.Run([.. Arguments(vary), .. more])).Succeeded();

    private sealed class CancellingWriter(string cue, CancellationTokenSource interrupt) : StringWriter
    {
        public override void WriteLine(string value)
        {
            if (value.StartsWith(cue, StringComparison.Ordinal))
                interrupt.Cancel();
        }
    }
}
