using System.Diagnostics;
using ActorStorage.Emulation.Clients;
using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Output;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Storage;

namespace ActorStorage.Emulation.Commands;

/// <summary>What <c>put</c> and <c>get</c> may do to the files of the machine that they run on.</summary>
internal enum LocalFiles
{
    ReadAndWrite,

    /// <summary>For a run that is repeated to check it: what is fetched is thrown away.</summary>
    ReadOnly,

    /// <summary>For commands that come over the network.</summary>
    None,
}

/// <summary>Carries out the commands on one file: put, get, write, read and rm.</summary>
internal sealed class DataCommands(IFileStore files, LocalFiles localFiles, ulong seed)
{
    private long _generated;

    public async Task<CommandResult> RunAsync(DataCommand command, CancellationToken cancellation)
    {
        if (localFiles == LocalFiles.None && command is PutFile or GetFile)
            throw new BadInputException("put and get use local files, so they work only at a console");
        try
        {
            return command switch
            {
                PutFile put => await PutAsync(put.Name, OpenLocal(put.LocalPath), cancellation),
                WriteFile write => await PutAsync(write.Name, Generate(write.Length), cancellation),
                GetFile get => await GetAsync(
                    get.Name,
                    localFiles == LocalFiles.ReadOnly ? null : get.LocalPath,
                    cancellation
                ),
                ReadFile read => await GetAsync(read.Name, null, cancellation),
                RemoveFile remove => await RemoveAsync(remove.Name, cancellation),
                _ => throw new UnreachableException($"{command.Line} is not about one file."),
            };
        }
        catch (StorageException refused)
        {
            throw new JobFailedException($"{UserText.Printable(command.Line)}: {refused.Message}", refused);
        }
    }

    public static FileStream OpenLocal(string path) =>
        File.Exists(path)
            ? File.OpenRead(path)
            : throw new BadInputException($"{UserText.Printable(path)}: no such local file");

    public static void CheckTarget(string? localPath)
    {
        if (Directory.Exists(localPath))
            throw new BadInputException($"{UserText.Printable(localPath)} is a folder: name the file to write");
    }

    public static CommandResult Describe(string done, string name, long length) =>
        new(
            new { Name = name, Bytes = length },
            $"{done} {UserText.Printable(name)} ({Quantities.FormatSize(length)})\n"
        );

    private static CommandResult Describe(string done, StoredFile file) => Describe(done, file.Name, file.Length);

    private GeneratedBytes Generate(long length) =>
        new(length, SeededRandom.Mix(seed + SeededRandom.Mix((ulong)Interlocked.Increment(ref _generated))));

    private async Task<CommandResult> PutAsync(string name, Stream bytes, CancellationToken cancellation)
    {
        using (bytes)
            return Describe("stored", await files.PutAsync(name, bytes, null, cancellation));
    }

    private async Task<CommandResult> GetAsync(string name, string? localPath, CancellationToken cancellation)
    {
        CheckTarget(localPath);
        using var open = await files.OpenAsync(name, cancellation);
        await (localPath is null ? Copy(Stream.Null) : AtomicFile.WriteAsync(localPath, Copy));
        return Describe("read", open.File);

        Task Copy(Stream target) => open.CopyToAsync(target, 0, open.File.Length, cancellation);
    }

    private async Task<CommandResult> RemoveAsync(string name, CancellationToken cancellation)
    {
        await files.RemoveAsync(name, cancellation);
        return CommandResult.FromText($"deleted {name}");
    }
}
