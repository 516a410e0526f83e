using ActorStorage.Emulation.Commands;
using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Runs;
using ActorStorage.Emulation.Scenarios;
using ActorStorage.Emulation.VirtualTime;
using ActorStorage.Protocol;

namespace ActorStorage.Emulation.Tests.Commands;

/// <summary>The transcripts' commands, with the slips of a careless or unlucky typist.</summary>
public class MutatedLineTests
{
    private const int LinesForEachCluster = 40;

    // A sound command may ask for any amount of work. These bounds keep the test short; none is a limit of the product.
    private const int MostMessages = 5000;
    private const int LargestFile = 100_000;

    private static readonly string[] Lines =
    [
        .. Directory
            .GetFiles(Repository.PathOf("tests/transcripts"), "*.txt")
            .SelectMany(File.ReadLines)
            .Where(line => line is ['>', ' ', ..])
            .Select(line => line[2..].Split(" | grep ")[0])
            .Distinct()
            .Order(StringComparer.Ordinal),
        "put here there",
        "get a there",
    ];

    private static readonly string[] Words =
    [
        .. Lines.SelectMany(line => line.Split(' ')).Distinct(),
        "",
        "\"\"",
        "\"",
        "'",
        "“",
        "#",
        "|",
        ",",
        "-",
        "--",
        "--only",
        "0",
        "-1",
        "0h",
        "0%",
        "1ms",
        "1e308",
        "1e-308",
        "NaN",
        "99999999999999999999",
        "100000000y",
        "1000PB",
        "1000000x",
        "n0",
        "n1-",
        "n3-n1",
        "n2147483648",
        "rack0",
        "all",
        "gateway",
        "supernode",
        "\0",
        "\t",
        "\n",
        "\u001b[2J",
        "\ud800",
        "😀",
        "٣h",
        "{0}",
        "../a",
        "1e999y",
        new('a', 5000),
        new('9', 20_000),
    ];

    [Fact]
    public void A_mutated_line_is_parsed_or_refused_in_one_printable_line()
    {
        var random = new SeededRandom(1);
        var parsed = 0;
        for (var i = 0; i < 10_000; i++)
        {
            var line = Mutate(random);
            var failure = Record.Exception(() => CommandParser.Parse(line, new NodeNames(12, 3)));
            parsed += failure is null ? 1 : 0;
            Assert.True(failure is null or BadInputException { Message.Length: < 500 }, $"{line}: {failure}");
            Assert.False(failure?.Message.Any(char.IsControl) ?? false, line);
        }

        Assert.InRange(parsed, 1000, 9000);
    }

    [Fact]
    public async Task Mutated_lines_neither_break_a_cluster_nor_hang_it()
    {
        var done = await Task.Run(() => Enumerable.Range(1, 80).Sum(RunLines)).WaitAsync(TimeSpan.FromMinutes(2));

        Assert.True(done > 500, $"only {done} commands were carried out");
    }

    private static int RunLines(int seed)
    {
        var random = new SeededRandom((ulong)seed);
        var lines = new List<string>();
        var done = 0;
        var scenario = Scenario.Parse($"cluster.racks = 3\nrecovery.on-no-spare = wait\nrun.seed = {seed}");
        using var cluster = new VirtualCluster(scenario, new SimulationOptions(Engine.Direct), LocalFiles.None);
        using var interrupt = new CancellationTokenSource();
        new ScenarioRun(cluster, RunInput.Samples(scenario), interrupt.Token).Begin();
        cluster.Execute("write a 1kB");
        cluster.Simulation.Delivering += _ =>
        {
            if (cluster.Simulation.Messages == MostMessages)
                interrupt.Cancel();
        };

        while (lines.Count < LinesForEachCluster && !interrupt.IsCancellationRequested)
        {
            lines.Add(random.Chance(0.3) ? random.Pick(Lines) : Mutate(random));
            var failure = Record.Exception(() =>
            {
                var command = CommandParser.Parse(lines[^1], cluster.NodeNames);
                if (command is not (WriteFile { Length: > LargestFile } or SetWorkload { LargestFile: > LargestFile }))
                    cluster.Execute(command, interrupt.Token);
            });
            done += failure is null ? 1 : 0;
            if (failure is not (null or BadInputException or JobFailedException or OperationCanceledException))
                Assert.Fail($"seed {seed}:\n{string.Join('\n', lines.Select(UserText.Quote))}\n{failure}");
        }

        return done;
    }

    private static string Mutate(SeededRandom random)
    {
        var words = random.Pick(Lines).Split(' ').ToList();
        for (var slips = 1 + random.Below(2); slips > 0; slips--)
        {
            var at = random.Below(words.Count);
            var cut = random.Below(words[at].Length + 1);
            words[at] = random.Below(6) switch
            {
                0 => random.Pick(Words),
                1 => $"{words[at]} {random.Pick(Words)}",
                2 => words[at][..cut],
                3 => words[at].Insert(cut, $"{(char)random.Below(128)}"),
                4 => words[at].ToUpperInvariant(),
                _ => $"{words[at]} {words[at]}",
            };
        }

        return string.Join(' ', words);
    }
}
