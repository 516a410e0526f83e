using System.CommandLine;
using ActorStorage.Cli.Shell;
using ActorStorage.Coding;
using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Output;

namespace ActorStorage.Cli.Codec;

internal sealed class DecodeCommand : ToolCommand
{
    private readonly Argument<string[]> _inputs = new("DIR_OR_DISPERSALS")
    {
        Description = "Dispersals, or folders that hold them. Their names and order do not matter.",
        Arity = ArgumentArity.OneOrMore,
    };
    private readonly Option<string> _out = new("--out")
    {
        Description = "The file to write.",
        HelpName = "FILE",
        Required = true,
    };
    private readonly Option<int?> _dispersal = Flags.Count(
        "--dispersal",
        "Rebuild this dispersal (the first is 0) instead of the file.",
        0,
        Ida.MaxDispersals - 1
    );

    public DecodeCommand()
        : base(
            "decode",
            "Rebuild a file, or one lost dispersal, from dispersals, and name the bad ones.",
            "decode pieces --out photos.tar",
            "decode pieces --dispersal 2 --out pieces/photos.tar.002.ida"
        )
    {
        Add(_inputs);
        Add(_out);
        Add(_dispersal);
    }

    protected override Task<int> RunAsync(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        var path = parsed.GetRequiredValue(_out);
        var wanted = parsed.GetValue(_dispersal);
        if (path.Length == 0)
            throw new BadInputException("--out needs the name of a file");
        var (report, problems) = Write(parsed.GetRequiredValue(_inputs), path, wanted, terminal, cancellation);

        var file = report.File;
        problems.ForEach(problem => terminal.Warn(problem.ToString()));
        if (report.Missing.Where(index => index != wanted).ToList() is { Count: > 0 } missing)
            terminal.Warn($"missing dispersals: {string.Join(", ", missing)}");
        terminal.Result(
            new
            {
                path,
                Dispersal = wanted,
                file.Dispersals,
                file.Needed,
                file.Length,
                file.Sha256,
                report.Missing,
                problems,
            },
            output =>
                output.WriteLine(
                    wanted is null
                        ? $"Decoded {path} ({Quantities.FormatSize(file.Length)}); its SHA-256 matches."
                        : $"Rebuilt dispersal {wanted} as {path}; the file's SHA-256 matches."
                )
        );
        return Task.FromResult(ExitCode.Done);
    }

    private static (DecodeReport, List<InputProblem>) Write(
        string[] arguments,
        string path,
        int? wanted,
        Terminal terminal,
        CancellationToken cancellation
    )
    {
        using var inputs = new DispersalInputs(arguments);
        if (inputs.Contains(path) && DispersalInputs.HeaderOf(path) is { } header && header.Index != wanted)
            throw new BadInputException(
                $"--out would overwrite dispersal {header.Index}, {path}, which is one of the inputs"
            );
        using var output = AtomicFile.Create(path);
        try
        {
            var report = wanted is { } index
                ? DispersalStreams.Rebuild(inputs.Streams, index, output.Stream, cancellation)
                : DispersalStreams.Decode(inputs.Streams, output.Stream, cancellation);
            // Windows cannot replace a dispersal that is still open.
            inputs.Dispose();
            output.Commit();
            return (report, inputs.Problems(report.Faults));
        }
        catch (DecodeException failure)
        {
            inputs.Problems(failure.Faults).ForEach(problem => terminal.Warn(problem.ToString()));
            throw failure.Error is DecodeError.SeveralFiles or DecodeError.NoSuchDispersal
                ? new BadInputException(failure.Message, failure)
                : new JobFailedException($"{failure.Message}; nothing was written", failure);
        }
    }
}
