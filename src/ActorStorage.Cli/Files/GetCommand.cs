using System.CommandLine;
using ActorStorage.Cli.Shell;
using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Output;
using ActorStorage.S3.Client;

namespace ActorStorage.Cli.Files;

internal sealed class GetCommand : GatewayCommand
{
    private readonly Argument<string> _path = new("BUCKET/KEY") { Description = "The object to fetch." };
    private readonly Argument<string> _file = new("FILE")
    {
        Description = "The file to write, which appears only when it is whole; or - for standard output.",
    };

    public GetCommand()
        : base("get", "Fetch an object from the cluster that is up.", "get papers/2024/report.pdf report.pdf")
    {
        Add(_path);
        Add(_file);
    }

    protected override async Task<int> RunAsync(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        var path = ObjectPath.Parse(parsed.GetRequiredValue(_path)).WithKey();
        var file = parsed.GetRequiredValue(_file);
        var piped = file is "-" or "/dev/stdout";
        if (file is "" || (piped && terminal.Json))
            throw new BadInputException(piped ? "--json and - both need standard output" : "FILE must not be empty");
        using var pending = piped ? null : AtomicFile.Create(file);
        var (bytes, etag) = await WithGatewayAsync(
            parsed,
            path,
            s3 =>
                terminal.WithProgressAsync($"{path}", progress =>
                    new S3Transfers(s3, cancellation).GetAsync(
                        path.Target,
                        pending?.Stream ?? Console.OpenStandardOutput(),
                        progress
                    )
                ),
            cancellation
        );
        if (pending is null)
            return ExitCode.Done;
        pending.Commit();
        terminal.Result(
            new
            {
                path.Bucket,
                path.Key,
                Bytes = bytes,
                Etag = etag.Trim('"'),
            },
            output => output.WriteLine($"fetched {path} ({Quantities.FormatSize(bytes)})")
        );
        return ExitCode.Done;
    }
}
