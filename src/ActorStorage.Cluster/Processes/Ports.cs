using System.Net;
using System.Net.Sockets;
using ActorStorage.Emulation.Input;

namespace ActorStorage.Cluster.Processes;

/// <summary>Finds a free TCP port for the primary's HTTP server.</summary>
internal static class Ports
{
    // Below the ports that systems give to outgoing connections, one of which could take it while the primary moves.
    private const int Lowest = 20_000;
    private const int Highest = 32_000;
    private const int MostTries = 200;

    /// <summary>The port of last time if there was one and it is free, and otherwise any.</summary>
    public static int Choose(IPAddress address, int earlier)
    {
        var others = Enumerable.Range(0, MostTries).Select(_ => Random.Shared.Next(Lowest, Highest));
        var free = others.Prepend(earlier).FirstOrDefault(port => port > 0 && IsFree(address, port));
        if (free == 0)
            throw new JobFailedException($"no port from {Lowest} to {Highest} is free on {address}");
        return free;
    }

    public static bool IsFree(IPAddress address, int port)
    {
        try
        {
            using var socket = new Socket(address.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
            socket.Bind(new IPEndPoint(address, port));
            return true;
        }
        catch (SocketException failure)
        {
            if (failure.SocketErrorCode == SocketError.AddressAlreadyInUse)
                return false;
            var endpoint = new IPEndPoint(address, port);
            throw new BadInputException($"cannot listen on {endpoint}: {failure.Message}", failure);
        }
    }
}
