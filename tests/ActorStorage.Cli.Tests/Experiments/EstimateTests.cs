using System.Diagnostics;
using System.Net;
using System.Text.Json;
using ActorStorage.Cli.Tests.Clusters;

namespace ActorStorage.Cli.Tests.Experiments;

public sealed class EstimateTests
{
    [Theory]
    [InlineData("mttf_hours", 3_557_833.3)]
    [InlineData("mttf_hours", 3_557_833.3, "--set", "recovery.on-loss=continue")]
    [InlineData("loss_probability", 2.41826e-3, "--mission", "1y")]
    public async Task The_JSON_has_the_exact_value_inside_its_interval(
        string field,
        double exact,
        params string[] flags
    )
    {
        var result = await Tool.Run(["estimate", "markov", "--precision", "5%", "--json", .. flags]);

        var figure = result.Succeeded().Json.GetProperty(field);
        double Number(string name) => figure.GetProperty(name).GetDouble();
        Assert.InRange(exact, Number("low"), Number("high"));
        Assert.InRange(Number("high") / Number("value"), 1, 1.05);
    }

    // A rare history survives these faults, and then lasts so long that it is nearly all of the mean.
    [Theory]
    [InlineData("""[{ at = 2d, do = "crash n1 n2 n3" }]""")]
    [InlineData("""[{ at = 0s, do = "slow all 1000000" }, { at = 1000000y, do = "slow all 1" }]""")]
    public async Task A_mean_that_unseen_survivors_of_the_faults_may_dominate_is_doubtful(string faults)
    {
        var result = await Tool.Run(
            "estimate",
            "markov",
            "--precision",
            "20%",
            "--method",
            "plain",
            "--json",
            "--set",
            "failures.lifetime=100000000h",
            "--set",
            "recovery.rebuild-time=1000h",
            "--set",
            $"faults={faults}"
        );

        Assert.True(result.Succeeded().Json.Flag("doubtful"));
        Assert.Contains("--mission", result.Json.GetProperty("warnings").ToString());
    }

    [Fact]
    public async Task Plain_trials_print_their_histogram_and_plot_it()
    {
        using var folder = new TempFolder();
        var result = await Tool.Run(
            "estimate",
            "markov",
            "--set",
            "failures.lifetime=500h",
            "--precision",
            "20%",
            "--out",
            folder.Root
        );

        Assert.Matches(
            @"(?s)mean time to failure.*99% interval.*data-lost 100%.*plain.*effective sample size.*####",
            result.Succeeded().Output
        );
        Assert.Contains("<svg", File.ReadAllText(folder["report.html"]));
    }

    [Fact]
    public async Task The_example_is_played_to_its_loss_and_the_report_says_how_to_repeat_it()
    {
        using var folder = new TempFolder();
        var result = await Tool.Run(
            "estimate",
            "markov",
            "--precision",
            "20%",
            "--seed",
            "7",
            "--set",
            "cluster { spares = 5 }",
            "--example",
            folder["loss.conf"],
            "--out",
            folder.Root,
            "--json"
        );
        var played = await Tool.Run("run", folder["loss.conf"], "--state", folder["state"], "--json");

        Assert.StartsWith("3 disks of one committee fail", result.Succeeded().Json.Items("ways").First().Text("text"));
        Assert.Equal("data-lost", played.Succeeded().Json.Text("collapse_cause"));
        var page = WebUtility.HtmlDecode(File.ReadAllText(folder["report.html"]));
        Assert.Contains(
            "<pre>actorstorage estimate markov --precision 20% --seed 7 --set 'cluster { spares = 5 }'</pre>",
            page
        );
        Assert.Matches(@"(?s)ActorStorage \d+\.\d+\.\d+.*markov, with seed 7.*failures.lifetime = ""10000h""", page);
    }

    [Theory]
    [InlineData("markov")]
    [InlineData("markov", "--mission", "1y")]
    [InlineData("durability", "--method", "plain")]
    [InlineData("wear", "--method", "long-run")]
    public async Task A_time_limit_ends_the_work_with_what_is_known(params string[] args)
    {
        var result = (
            await Tool.Run(["estimate", .. args, "--precision", "0.01%", "--time-limit", "100ms", "--json"])
        ).Succeeded();

        Assert.Equal("time-limit", result.Json.GetProperty("ended_by").GetString());
        Assert.Contains("ran out before the precision of 0.01% was reached", result.Error);
    }

    [Fact]
    public async Task Ctrl_C_prints_what_is_known()
    {
        using var folder = new TempFolder();
        using var estimate = Tool.Start(
            "estimate",
            "markov",
            "--precision",
            "0.01%",
            "--json",
            "--out",
            folder["report"]
        );
        // The folder is made just before the work begins.
        Assert.True(SpinWait.SpinUntil(() => Directory.Exists(folder["report"]), TimeSpan.FromMinutes(2)));

        // A shell that runs the tests in the background has them ignore SIGINT, and SIGTERM takes the same way.
        using var signal = Process.Start("kill", ["-TERM", $"{estimate.Id}"]);
        using var json = JsonDocument.Parse(await estimate.StandardOutput.ReadToEndAsync());
        await estimate.WaitForExitAsync();

        Assert.Equal((130, "interrupted"), (estimate.ExitCode, json.RootElement.GetProperty("ended_by").GetString()));
        Assert.Contains("interrupted before the precision", await estimate.StandardError.ReadToEndAsync());
    }

    [Theory]
    [InlineData("run.random-crashes = false", "--set", "run.random-crashes=false")]
    [InlineData("the disks age", "--method", "cycles", "--set", "failures.model=wear")]
    [InlineData("far longer than a recovery", "--method", "cycles", "--mission", "1d")]
    [InlineData("bursts need a --mission", "--method", "bursts")]
    [InlineData("must be one of auto, plain", "--method", "guess")]
    [InlineData("from 0.01% to 50%", "--precision", "0")]
    [InlineData("is not the name of a file", "--example", ".")]
    [InlineData("does not exist", "--example", "no/such/folder/loss.conf")]
    [InlineData("at least 1ms", "--mission", "0h")]
    public async Task A_question_without_a_valid_answer_is_refused(string reason, params string[] flags)
    {
        var result = await Tool.Run(["estimate", "markov", .. flags]);

        Assert.Equal((2, ""), (result.ExitCode, result.Output));
        Assert.Contains(reason, result.Error);
    }
}
