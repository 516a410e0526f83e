using System.CommandLine;
using ActorStorage.Cli.Shell;
using ActorStorage.Emulation.Input;
using ActorStorage.S3.Client;

namespace ActorStorage.Cli.Files;

internal sealed class PutCommand : GatewayCommand
{
    private readonly Argument<string> _file = new("FILE")
    {
        Description = "The file to store, or - for standard input.",
    };
    private readonly Argument<string> _path = new("BUCKET/KEY")
    {
        Description = "Where to store it. After a bucket alone, or a last slash, comes the file's own name.",
    };

    public PutCommand()
        : base(
            "put",
            "Store a file on the cluster that is up. A bucket that is missing is made.",
            "put report.pdf papers/2024/report.pdf",
            "put report.pdf papers"
        )
    {
        Add(_file);
        Add(_path);
    }

    protected override async Task<int> RunAsync(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        var file = parsed.GetRequiredValue(_file);
        var path = ObjectPath.Parse(parsed.GetRequiredValue(_path));
        await using var source = Open(file);
        if (file is not "-" && path.Key is "" or [.., '/'])
            path = ObjectPath.Parse($"{path.Bucket}/{path.Key}{Path.GetFileName(file)}");
        var target = path.WithKey().Target;
        var length = source.CanSeek ? source.Length : 0;
        var (bytes, etag) = await WithGatewayAsync(
            parsed,
            path,
            async s3 =>
            {
                await s3.TellAsync(new(HttpMethod.Put, $"/{path.Bucket}"), cancellation);
                return await terminal.WithProgressAsync($"{path}", progress =>
                    new S3Transfers(s3, cancellation).PutAsync(source, target, sent =>
                        progress(length == 0 ? 0 : (double)sent / length)
                    )
                );
            },
            cancellation
        );
        terminal.Result(
            new
            {
                path.Bucket,
                path.Key,
                Bytes = bytes,
                Etag = etag.Trim('"'),
            },
            output => output.WriteLine($"stored {path} ({Quantities.FormatSize(bytes)})")
        );
        return ExitCode.Done;
    }

    private static Stream Open(string file)
    {
        if (file is "-")
            return Console.OpenStandardInput();
        if (Directory.Exists(file))
            throw new BadInputException($"{UserText.Printable(file)} is a folder: use 'aws s3 sync'");
        if (!File.Exists(file))
            throw new BadInputException($"{UserText.Printable(file)}: no such file");
        return new FileStream(file, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
    }
}
