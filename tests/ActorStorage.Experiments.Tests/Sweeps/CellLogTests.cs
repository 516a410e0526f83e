using ActorStorage.Emulation.Input;
using ActorStorage.Experiments.Estimation;
using ActorStorage.Experiments.Sweeps;
using ActorStorage.Protocol;

namespace ActorStorage.Experiments.Tests.Sweeps;

public sealed class CellLogTests : IDisposable
{
    private static readonly Duration Limit = Duration.FromSeconds(120);

    private static readonly string Fixture = File.ReadAllText(
        Repository.PathOf("tests/ActorStorage.Experiments.Tests/Sweeps/Fixtures/cells-v1.jsonl")
    );

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void A_file_of_version_1_is_still_read()
    {
        using var log = Open(Fixture);

        var precise = log.Find("precise", Limit);
        var bound = log.Find("out-of-time", Limit);
        Assert.Equal(new Interval(53029479.83946538, 48813358.52793587, 57609757.18224523), precise.MttfHours);
        Assert.Equal((new Causes(0.75, 0.25), Method.Cycles, 791L), (precise.Causes, precise.Method, precise.Samples));
        Assert.Equal(new Interval(0.0046, 0, 0.0046) { Bound = true }, bound.LossProbability);
        Assert.Equal(["no loss was seen, so this is only a bound"], bound.Warnings);
        Assert.Null(log.Find("another", Limit));
    }

    [Fact]
    public void A_file_of_version_2_keeps_a_cell_doubtful()
    {
        using var log = Open(
            File.ReadAllText(Repository.PathOf("tests/ActorStorage.Experiments.Tests/Sweeps/Fixtures/cells-v2.jsonl"))
        );

        var estimate = log.Find("doubtful", Limit);
        Assert.Equal((Ending.Guard, 1.0), (estimate.EndedBy, Assert.Single(estimate.Ways).Share));
        Assert.Equal("doubtful: 2e-17", SweepResults.FigureOf(estimate));
    }

    [Fact]
    public void A_longer_time_limit_redoes_only_the_cell_that_ran_out_of_time()
    {
        using var log = Open(Fixture);

        Assert.NotNull(log.Find("precise", Limit * 2));
        Assert.Null(log.Find("out-of-time", Limit * 2));
    }

    [Fact]
    public void A_last_line_that_is_cut_anywhere_costs_only_its_cell()
    {
        for (
            var length = Fixture.LastIndexOf("{\"fing", StringComparison.Ordinal);
            length < Fixture.Length - 1;
            length += 23
        )
        {
            using (var cut = Open(Fixture[..length]))
            {
                Assert.Null(cut.Find("out-of-time", Limit));
                cut.Add("later", Limit, cut.Find("precise", Limit));
            }
            using var reopened = new CellLog(_folder.Root);
            Assert.Equal(53029479.83946538, reopened.Find("later", Limit).Figure.Value);
        }
    }

    [Theory]
    [InlineData("\"mttf_hours\"", "\"other\"")]
    [InlineData("\"value\":53029479.83946538,", "")]
    [InlineData("\"warnings\":[]", "\"warnings\":null")]
    [InlineData("cycles", "guessing")]
    public void A_damaged_line_is_passed_over(string sound, string damaged)
    {
        using var log = Open(Fixture.Replace(sound, damaged));

        Assert.Null(log.Find("precise", Limit));
        Assert.NotNull(log.Find("out-of-time", Limit));
    }

    [Fact]
    public void A_file_that_an_editor_has_saved_reads_the_same()
    {
        using var log = Open("\uFEFF" + Fixture.TrimEnd().ReplaceLineEndings("\r\n"));

        Assert.NotNull(log.Find("out-of-time", Limit));
    }

    [Theory]
    [InlineData("{\"format\":\"actorstorage-sweep\",\"version\":3}\n", "has format 3")]
    [InlineData("my own notes", "is not the record of a sweep")]
    public void A_newer_or_foreign_file_is_refused_and_left_alone(string text, string message)
    {
        Assert.Contains(message, Assert.Throws<BadInputException>(() => Open(text)).Message);
        Assert.Equal(text, File.ReadAllText(_folder[CellLog.FileName]));
    }

    private CellLog Open(string text)
    {
        _folder.Write(CellLog.FileName, text);
        return new CellLog(_folder.Root);
    }
}
