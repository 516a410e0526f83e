using System.Text;
using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Scenarios;
using ActorStorage.Protocol;

namespace ActorStorage.Emulation.Tests.Scenarios;

public class ScenarioTests
{
    private const string Sample = """
        # Größe
        cluster { active = 7, capacity = 2TiB, fill = 25% }
        failures.afr: 1.5%   // another kind of comment
        recovery { rebuild-time = 2d }
        faults = [ { at = 100h, do = "crash n2" }, { at = 90m, do = "write é 1kB" } ]
        """;

    [Fact]
    public void Values_are_read_with_their_units()
    {
        var scenario = Scenario.Parse(Sample, "sample", "cluster.spares=5");

        Assert.Equal((7, 5), (scenario.Protocol.Active, scenario.Protocol.Spares));
        Assert.Equal((2L << 40, 0.25), (scenario.Protocol.UsualNode.Capacity, scenario.Protocol.UsualNode.Fill));
        Assert.Equal(0.015, scenario.Protocol.UsualNode.Lifetime.CumulativeHazard(8760), 1e-12);
        Assert.Equal(Duration.FromHours(48), scenario.Protocol.Recovery.Rebuild.Stated);
        Assert.Equal(
            [(1.5, "write é 1kB"), (100, "crash n2")],
            scenario.Faults.Select(timed => (timed.At.Hours, timed.Command.Line))
        );
    }

    [Fact]
    public void The_full_text_of_a_scenario_reads_back_the_same() =>
        Assert.Equal(Scenario.Parse(Sample).Text, Scenario.Parse(Scenario.Parse(Sample).Text).Text);

    [Theory]
    [InlineData("utf-8", "\r\n")]
    [InlineData("utf-16", "\r\n")]
    [InlineData("utf-16BE", "\r")]
    [InlineData("latin1", "\r\n")]
    public void A_file_reads_the_same_however_an_editor_saved_it(string encodingName, string lineEnd)
    {
        using var folder = new TempFolder();
        var encoding = Encoding.GetEncoding(encodingName);
        var path = folder.Write(
            "saved.conf",
            [.. encoding.GetPreamble(), .. encoding.GetBytes(Sample.Replace("\n", lineEnd))]
        );

        Assert.Equal(Scenario.Parse(Sample).Text, Scenario.Load(path).Text);
    }

    [Fact]
    public void Letter_case_does_not_matter_in_keys_choices_and_units()
    {
        var scenario = Scenario.Parse("Cluster { Active = 10, SCHEME = Groups }, Run.Duration = 3D");

        Assert.Equal((2, Duration.FromDays(3)), (scenario.Protocol.Layout.Committees, scenario.Duration));
    }

    [Theory]
    [InlineData(
        "\ncluster {\n  activ = 3\n}",
        "my.conf, line 3: unknown key 'cluster.activ'; did you mean 'cluster.active'?"
    )]
    [InlineData("cluster.lifetime = 3h", "did you mean 'failures.lifetime'?")]
    [InlineData("cluster.needed = 6", "line 1: cluster.needed must be at most cluster.dispersals (5), not 6")]
    [InlineData("cluster.active = 4", "cluster.active must be at least cluster.dispersals (5), not 4")]
    [InlineData("cluster { active = 300, dispersals = 257 }", "cluster.dispersals must be from 1 to 256")]
    [InlineData("cluster { active = 60, dispersals = 14 }", "set cluster.scheme to groups or random")]
    [InlineData("cluster.scheme = groups", "multiple of cluster.dispersals")]
    [InlineData("cluster.active = 100001", "from 1 to 100000")]
    [InlineData("cluster.fill = 1.5", "from 0 to 1")]
    [InlineData("cluster.fill = NaN", "cluster.fill")]
    [InlineData("failures.model = weibul", "one of none, exponential, weibull, wear")]
    [InlineData("failures { lifetime = 1y, afr = 1% }", "give only one of them")]
    [InlineData("failures.lifetime = -5h", "failures.lifetime")]
    [InlineData("run.duration = 100", "run.duration")]
    [InlineData("nodes.n9.age = 1y", "names no node")]
    [InlineData("faults = [\n{ at = 1h, do = \"crash n99\" } ]", "line 2")]
    [InlineData("faults = [ { at = 1h, do = \"crsh n1\" } ]", "did you mean 'crash'?")]
    [InlineData("faults = [ { at = 1h, do = \"advance 1d\" } ]", "only makes sense at a console")]
    [InlineData("faults = [ { do = heal } ]", "a fault needs 'at'")]
    [InlineData("cluster { active = 6", "line 1")]
    [InlineData("include \"other.conf\"", "include")]
    public void A_mistake_is_named_with_its_place(string hocon, string expected) =>
        Assert.Contains(expected, Assert.Throws<BadInputException>(() => Scenario.Parse(hocon, "my.conf")).Message);

    [Fact]
    public void Deep_nesting_and_a_huge_file_are_refused_at_once()
    {
        using var folder = new TempFolder();
        var deep = string.Concat(Enumerable.Repeat("a {", 100_000));

        Assert.Contains("16", Assert.Throws<BadInputException>(() => Scenario.Parse(deep)).Message);
        Assert.Contains(
            "past the limit",
            Assert.Throws<BadInputException>(() => Scenario.Load(folder.Write("huge", new byte[5 << 20]))).Message
        );
    }

    [Fact]
    public void A_garbled_scenario_is_read_or_refused_but_never_breaks_the_reader()
    {
        var original = BuiltInScenarios.Read("racks") + BuiltInScenarios.Read("wear");
        var random = new Random(1);
        var refused = 0;
        for (var i = 0; i < 2000; i++)
        {
            var at = random.Next(original.Length - 3);
            var text = original
                .Remove(at, random.Next(4))
                .Insert(at, random.GetString("{}[]\"$=:,.#\\\n -e09%n", random.Next(4)));
            var failure = Record.Exception(() => Scenario.Parse(text));
            Assert.True(failure is null or BadInputException, $"{text}\n{failure}");
            refused += failure is null ? 0 : 1;
        }
        Assert.InRange(refused, 500, 1999);
    }
}
